//! The pass, and runs over the channels that it picks.

use cmltopo::{CheckOptions, Input, RunOptions};
use cmltopo_testkit::{Forms, for_programs};

use crate::support::{anf, cmltopo, sml, testdata};

/// The status, the codes of the diagnostics, and the output.
fn run(input: &Input, generic: bool) -> (i32, Vec<&'static str>, String) {
    let (mut options, mut out) = (RunOptions::default(), Vec::new());
    options.generic = generic;
    let ending = cmltopo::run(input, &options, &mut out, &mut std::io::sink()).unwrap().unwrap();
    (
        ending.status,
        ending.diagnostics.iter().map(|diagnostic| diagnostic.code).take(1).collect(),
        String::from_utf8(out).unwrap(),
    )
}

/// Ends a program that might go on for ever.
fn with_watchdog(source: &str) -> String {
    format!(
        "let watchdog = spawn {{ let t = %int 5000 in let e = %signalEvt after t in let s = sync e in let z = %int 0 in let x = %prim exit z in x }} in\n{source}"
    )
}

fn implementations(source: &str) -> Vec<String> {
    let plan =
        cmltopo::specialize(&sml(&format!("open CML fun fork f = ignore (spawn f) {source}")))
            .unwrap();
    plan.channels.iter().map(|chosen| chosen.implementation.to_string()).collect()
}

#[test]
fn each_use_gets_the_cheapest_implementation_that_supports_it() {
    let once = "val c = channel () val _ = fork (fn () => send (c, ())) val _ =";
    for (rest, expected) in [
        ("recv c", "one-shot-to-one"),
        ("sync (guard (fn () => wrap (recvEvt c, ignore)))", "one-shot-to-one"),
        ("(recv c, recv c)", "one-shot"),
        ("(fork (fn () => recv c), recv c)", "one-shot"),
        ("select [recvEvt c, never]", "many-to-many"),
        ("(recvPoll c, yield ())", "many-to-many"),
        ("(recv c, Mystery.take (recvEvt c))", "many-to-many"),
        ("(fork (fn () => send (c, ())), recv c, recv c)", "fan-in"),
    ] {
        assert_eq!(implementations(&format!("{once} {rest}")), [expected], "{rest}");
    }
    let twice = "val c = channel () val _ = fork (fn () => (send (c, ()); fork (fn () => send (c, ())))) val _ =";
    assert_eq!(implementations(&format!("{twice} (recv c, recv c)")), ["one-to-one"]);
    assert_eq!(implementations(&format!("{twice} (fork (fn () => recv c), recv c)")), ["fan-out"]);
}

#[test]
fn every_case_reads_back_and_runs_alike_both_ways() {
    for path in [testdata("anf", "anf"), testdata("sml", "sml")].concat() {
        let output = cmltopo(&["specialize", path.to_str().unwrap()], "");
        assert!(
            output.stdout.contains("= %channel ") && !output.stdout.contains("= channel in"),
            "{path:?}"
        );
        match std::fs::read_to_string(path.with_extension("out")) {
            Ok(printed) => {
                assert_eq!(
                    run(&anf(&output.stdout), false),
                    (0, vec![], printed.clone()),
                    "{path:?}"
                );
                assert_eq!(run(&Input::path(&path), true), (0, vec![], printed), "{path:?}");
            }
            Err(_) => assert_eq!(run(&anf(&with_watchdog(&output.stdout)), false).0, 0, "{path:?}"),
        }
    }
}

/// Has the main thread print the constructor that each of its `sync`s yields.
fn talkative(source: &str) -> String {
    let line = |line: &str| match line
        .strip_prefix("let ")
        .and_then(|rest| rest.split_once(" = sync "))
    {
        Some((name, _)) => format!(
            "{line} let say = %prim tagName {name} in let say = %prim append say stop in let say = %prim write stream say in\n"
        ),
        None => format!("{line}\n"),
    };
    format!(
        "let stream = %int 1 in let stop = %string \".\" in\n{}",
        source.lines().map(line).collect::<String>()
    )
}

#[test]
fn generated_programs_violate_no_annotation_and_deterministic_ones_agree() {
    let mut options = CheckOptions::default();
    (options.max_steps, options.max_exhaustive, options.schedules) = (3_000, 3, 1);
    let mut compared = 0;
    for_programs(Forms::All, 23, 1_000, |generated| {
        let source = talkative(&generated.source);
        let check = cmltopo::check(&anf(&source), &options).unwrap();
        let specialized =
            |source: &str| run(&anf(&cmltopo::specialize(&anf(source)).unwrap().program), false);
        if check.exhaustive && check.runs == 1 && check.stuck.is_empty() {
            let (ours, generic) = (specialized(&source), run(&anf(&source), true));
            compared += usize::from(!ours.2.is_empty());
            let expected: &[&str] = if check.deadlocks.is_empty() { &[] } else { &["deadlock"] };
            return if ours == generic && ours.1 == expected {
                Ok(())
            } else {
                Err(format!("{ours:?} against {generic:?}"))
            };
        }
        let codes = specialized(&with_watchdog(&source)).1;
        if codes.contains(&"violated-annotation") { Err(format!("{codes:?}")) } else { Ok(()) }
    });
    assert!(compared > 50, "{compared}");
}

#[test]
fn a_violated_annotation_is_an_error_in_every_schedule() {
    let send = "let s = sync send in";
    let (child, receive) = (format!("let t = spawn {{ {send} s }} in"), "let r = sync receive in");
    for (implementation, rest, complaint) in [
        ("one-to-one", format!("{child} {receive} {child} {receive}"), "this send competes"),
        ("fan-out", format!("{child} {child} {receive} {receive}"), "this send competes"),
        (
            "fan-in",
            format!("{child} let t = spawn {{ {receive} r }} in {receive}"),
            "this receive competes",
        ),
        ("one-shot", format!("let t = spawn {{ {send} {send} s }} in {receive}"), "a second send"),
        ("one-shot-to-one", format!("{child} {receive} {receive}"), "a second receive"),
        (
            "fan-in",
            "let e = choose send receive in let s = sync e in".to_owned(),
            "a choice or a poll",
        ),
        ("one-shot", format!("{child} {receive} {receive}"), "the main thread is blocked here"),
        ("sideways", String::new(), "expected the name of a channel implementation"),
    ] {
        let source = format!(
            "let u = () in let c = %channel {implementation} in let send = sendEvt c u in let receive = recvEvt c in {rest} u"
        );
        let output = cmltopo(&["run", "-", "--language", "anf"], &source);
        assert!(output.status > 0 && output.stderr.contains(complaint), "{source}: {output:?}");
    }
}

#[test]
fn single_ends_pass_to_a_child_however_many_a_thread_has_used() {
    let source = "open CML
        fun echo () = let val c = channel () fun loop n = (send (c, n); loop (n + 1)) in spawn (fn () => loop 0); c end
        val sources = List.tabulate (20, fn _ => echo ())
        fun round () = foldl (fn (c, sum) => sum + recv c) 0 sources
        fun heirs (0, sum) = print (Int.toString sum)
          | heirs (n, sum) = let val more = round () + round () in ignore (spawn (fn () => heirs (n - 1, sum + more))) end
        val () = heirs (5, 0)";
    assert_eq!(implementations(source), ["one-to-one"]);
    assert_eq!(run(&sml(source), false), (0, vec![], "900".to_owned()));
}

#[test]
fn threads_that_only_talk_starve_no_other() {
    let source = "open CML
        fun pair () =
          let val c = channel () fun give () = (send (c, ()); give ()) fun take () = (recv c; take ())
          in spawn give; spawn take end
        val done = channel ()
        fun main () =
          (List.tabulate (100, fn n => (pair (); spawn (fn () => send (done, n))));
           print (Int.toString (foldl op + 0 (List.tabulate (100, fn _ => recv done))));
           RunCML.shutdown OS.Process.success)
        val _ = RunCML.doit (main, NONE)";
    assert_eq!(run(&sml(source), false), (0, vec![], "4950".to_owned()));
}

#[test]
fn a_hundred_thousand_threads_wait_at_once() {
    let source = "open CML
        val (results, gate) = (channel (), SyncVar.iVar ())
        fun start 0 = () | start n = (spawn (fn () => (SyncVar.iGet gate; send (results, n))); start (n - 1))
        fun total (0, sum) = sum | total (n, sum) = total (n - 1, sum + recv results)
        val _ = (start 100000; SyncVar.iPut (gate, ()); print (Int.toString (total (100000, 0))))";
    for generic in [false, true] {
        assert_eq!(run(&sml(source), generic), (0, vec![], "5000050000".to_owned()));
    }
}

#[test]
fn busy_threads_starve_no_other_and_shutdown_ends_them() {
    let source = "open CML
        fun spin () : unit = spin ()
        val (c, heir) = (channel (), channel ())
        fun poll () = if sendPoll (c, 1) then () else (yield (); poll ())
        fun pass 0 = () | pass n = (send (heir, n); ignore (spawn (fn () => pass (n - 1))))
        fun drain () = if recv heir = 1 then () else drain ()
        fun main () =
          (List.app (fn () => ignore (spawn spin)) [(), (), (), ()];
           spawn poll; recv c; spawn (fn () => pass 600); drain ();
           sync (joinEvt (spawn (fn () => sync (timeOutEvt (Time.fromMilliseconds 2)))));
           print \"in \"; RunCML.shutdown OS.Process.success)
        val _ = (RunCML.doit (main, NONE); print \"out\")";
    assert_eq!(run(&sml(source), false), (0, vec![], "in out".to_owned()));
}

fn emit(input: &str, folder: &std::path::Path, more: &[&str]) -> crate::support::Output {
    let arguments = ["specialize", input, "--emit", "sml", "--out", folder.to_str().unwrap()];
    crate::support::cmltopo(&[&arguments, more].concat(), "")
}

#[test]
fn the_copy_for_smlnj_says_what_each_channel_got() {
    let folder = tempfile::tempdir().unwrap();
    let text = emit("testdata/sml/server.sml", folder.path(), &[]).stdout;
    assert!(text.contains("Specialized 2 of 2 channels, with 4 direct calls."), "{text}");
    let json = emit("testdata/sml/server.sml", folder.path(), &["--format", "json"]).json();
    assert_eq!(json["channels"][0]["implementation"], "fan-in");
    assert_eq!(json["channels"][1]["reason"], "at most one send and one receive");
    assert_eq!(json["folder"], folder.path().to_str().unwrap());
    let copy = std::fs::read_to_string(folder.path().join("server.sml")).unwrap();
    assert!(copy.contains("CmlTopo.FanIn.send (requests, (n, reply)); CmlTopo.OneShot.recv reply"));
}

#[test]
fn a_site_that_two_implementations_reach_calls_neither_directly() {
    let program = "fun main () = let open CML
          val (once, often) = (channel (), channel ())
          fun put c = send (c, ())
        in spawn (fn () => (put once; put often; put often)); recv once; recv often; recv often end
        val _ = RunCML.doit (main, NONE)";
    let folder = tempfile::tempdir().unwrap();
    let copy = cmltopo::emit_sml(&crate::support::sml(program), folder.path()).unwrap();
    let text = std::fs::read_to_string(folder.path().join("test.sml")).unwrap();
    assert!(copy.direct_calls == 3 && text.contains("fun put c = send (c, ())"), "{text}");
}

#[test]
fn a_copy_needs_a_folder_and_standard_ml() {
    let folder = tempfile::tempdir().unwrap();
    let other = emit("testdata/anf/server.anf", &folder.path().join("copy"), &[]);
    assert!(other.status == 2 && other.stderr.contains("only Standard ML"), "{other:?}");
    assert!(!folder.path().join("copy").exists());
    for (given, missing) in [(["--emit", "sml"], "--out"), (["--out", "fast"], "--emit")] {
        let arguments = [["specialize", "testdata/sml/server.sml"], given].concat();
        let output = crate::support::cmltopo(&arguments, "");
        assert!(output.status == 2 && output.stderr.contains(missing), "{output:?}");
    }
}
