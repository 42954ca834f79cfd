//! Finding how a program starts, `--entry`, and refusing when nothing would run.

use cmltopo::{CheckOptions, Kind};
use expect_test::expect;

use crate::support::{Output, cmltopo_in, folder_with, sml};
use crate::usage::words;

const TALK: &str = r#"fun talk text () = let val c = CML.channel ()
    in CML.spawn (fn () => CML.send (c, text)); print (CML.recv c) end
"#;

/// `a.sml` has `source`.
fn command(line: &str, source: &str) -> Output {
    cmltopo_in(folder_with(&[("a.sml", source)]).path(), &words(line), "")
}

fn with_talk(line: &str, source: &str) -> Output {
    command(line, &format!("{TALK}{source}"))
}

/// The first line of the complaint.
fn refusal(output: Output) -> String {
    assert_eq!((output.status, &*output.stdout), (2, ""), "{output:?}");
    output.stderr.lines().next().unwrap().to_owned()
}

#[test]
fn the_only_start_is_called_if_it_needs_no_argument() {
    let start = r#"RunCML.doit (talk "hi", NONE)"#;
    for (name, source) in [
        ("go", format!("fun go () = {start}")),
        ("go", format!("val go = fn _ => {start}")),
        ("go", format!("fun go () = ({start}; fn n => n + 1)")),
        ("go", format!("fun go () = again 0 and again 0 = {start} | again n = again (n - 1)")),
        ("go", r#"fun cml f = RunCML.doit (f, NONE) fun go () = cml (talk "hi")"#.to_owned()),
        ("go", r#"fun via s = s (talk "hi", NONE) fun go () = via RunCML.doit"#.to_owned()),
        ("go", r#"fun cml f () = RunCML.doit (f, NONE) val go = cml (talk "hi")"#.to_owned()),
        ("go", r#"fun say t = RunCML.doit (talk t, NONE) fun go () = say "hi""#.to_owned()),
        ("A.go", format!("structure A = struct fun go () = {start} end structure B = A")),
        ("A.go", format!("functor F () = struct fun go () = {start} end structure A = F ()")),
        (
            "A.go",
            format!(
                "structure A :> sig val go : unit -> OS.Process.status end =
                   struct fun hidden () = {start} fun go _ = {start} end"
            ),
        ),
        (
            "go",
            r#"fun main _ = (talk "hi" (); OS.Process.success)
               fun go () = RunCML.exportFn ("a", main, NONE)"#
                .to_owned(),
        ),
    ] {
        let run = with_talk("run a.sml", &source);
        assert_eq!((run.status, &*run.stdout), (0, "hi"), "{source}: {run:?}");
        assert!(run.stderr.contains(&format!("so `{name}` is called")), "{source}: {run:?}");
        let check = with_talk("check a.sml --format json", &source).json();
        assert_eq!(check["channels"][0]["observed"], "one-shot", "{source}");
        assert_eq!(check["diagnostics"][0]["code"], "entry");
    }
}

#[test]
fn a_schedule_of_the_only_start_replays() {
    let input = sml(&format!("{TALK} fun go () = RunCML.doit (talk \"hi\", NONE)"));
    let saved = cmltopo::check(&input, &CheckOptions::default()).unwrap().schedule().to_json();
    assert_eq!(cmltopo::replay(&input, &saved).unwrap().channels[0].observed, Some(Kind::OneShot));
}

#[test]
fn several_starts_are_all_named_and_none_is_chosen() {
    let source = r#"fun sized n = RunCML.doit (talk (Int.toString n), NONE)
fun left () = RunCML.doit (talk "left", NONE)
fun right () = RunCML.doit (talk "right", NONE)
fun cml body = RunCML.doit (body, NONE)"#;
    let output = with_talk("check a.sml -D FAST -- 'a b'", source);
    assert_eq!(output.status, 2);
    expect![[r#"
        error[cannot-run]: nothing starts this program; `left`, `right` and `sized` start CML, so try `cmltopo check a.sml -D FAST=1 --entry left -- 'a b'`
          ┌─ a.sml:4:5
          │
        3 │ fun sized n = RunCML.doit (talk (Int.toString n), NONE)
          │     ----- or `--entry 'sized 1'`
        4 │ fun left () = RunCML.doit (talk "left", NONE)
          │     ^^^^
        5 │ fun right () = RunCML.doit (talk "right", NONE)
          │     ----- or `--entry right`

    "#]].assert_eq(&output.stderr);
}

#[test]
fn a_function_that_writes_a_heap_image_is_no_start() {
    let source = r#"fun main (_, words) = RunCML.doit (talk (String.concat words), NONE)
        fun build () = SMLofNJ.exportFn ("a", main)"#;
    assert!(refusal(with_talk("check a.sml", source)).contains("; `main` starts CML"));
}

#[test]
fn a_missing_argument_is_shown_by_an_example_that_runs() {
    let mut shown = String::new();
    for (parameters, use_of_them) in [
        ("n", "n + 1"),
        ("x", "x * 2.0"),
        ("verbose", "if verbose then 1 else 0"),
        ("(name, count)", "size name + count"),
        ("name ()", "size name"),
        ("() rounds", "rounds + 1"),
        ("words", "String.concat words"),
        ("{port : int, host : string option}", "port"),
        ("(name : string, sizes : int list)", "name"),
    ] {
        let source =
            format!(r#"fun go {parameters} = ({use_of_them}; RunCML.doit (talk "hi", NONE))"#);
        let complaint = refusal(with_talk("run a.sml --entry go", &source));
        let advice = complaint.split_once("`cmltopo ").unwrap().1;
        let run = with_talk(advice.split('`').next().unwrap(), &source);
        assert_eq!((run.status, &*run.stdout), (0, "hi"), "{complaint}");
        shown += &format!("{advice}\n");
    }
    expect![[r#"
        run a.sml --entry 'go 1'`, with your own `int`
        run a.sml --entry 'go 1.0'`, with your own `real`
        run a.sml --entry 'go true'`, with your own `bool`
        run a.sml --entry 'go ("text", 1)'`, with your own `string * int`
        run a.sml --entry 'go "text" ()'`, with your own `string` and `unit`
        run a.sml --entry 'go () 1'`, with your own `unit` and `int`
        run a.sml --entry 'go []'`, with your own `string list`
        run a.sml --entry 'go {host = NONE, port = 1}'`, with your own `{host : string option, port : int}`
        run a.sml --entry 'go ("text", [])'`, with your own `string * int list`
    "#]].assert_eq(&shown);
}

#[test]
fn an_argument_of_unknown_type_is_asked_for_if_ours_does_not_fit() {
    let source = "fun count n = (if true then () else Gui.show n; Unsafe.cast n + 1)";
    for verb in ["run", "check"] {
        let complaint = refusal(command(&format!("{verb} a.sml --entry count"), source));
        assert!(complaint.contains("--entry 'count ARGUMENT'"), "{complaint}");
    }
}

#[test]
fn a_wrong_entry_gets_an_error_at_its_place() {
    let source =
        r#"structure A = struct val size = 3 fun go a b = RunCML.doit (talk (a ^ b), NONE) end"#;
    let mut shown = String::new();
    for entry in
        ["A.go (", "A.og 1", "B.go 1", "val x = 1", "go", "A.size", "A.go \"a\"", "fn () => 1"]
    {
        let output = with_talk(&format!("run a.sml --entry '{entry}'"), source);
        let place = output.stderr.lines().nth(1).unwrap().trim().to_owned();
        shown += &format!("{} {place}\n", refusal(output));
    }
    expect![[r#"
        error[syntax]: expected an expression, found the end of the file ┌─ <entry>:1:7
        error[unbound-name]: the program defines no value `A.og` ┌─ <entry>:1:1
        error[unbound-name]: the program defines no structure `B` ┌─ <entry>:1:1
        error[syntax]: the entry point must be a name or an expression ┌─ <entry>:1:1
        error[unbound-name]: the entry point `go` is not a value that the program defines; did you mean `A.go`? ┌─ a.sml:1:1
        error[cannot-run]: `A.size` is not a function, so it starts nothing ┌─ a.sml:3:26
        error[cannot-run]: this is a function that nothing calls, so try `cmltopo run a.sml --entry 'A.go "a" "text"'` ┌─ <entry>:1:1
        error[cannot-run]: this is a function that nothing calls, so try `cmltopo run a.sml --entry '(fn () => 1) ()'` ┌─ <entry>:1:1
    "#]].assert_eq(&shown);
}

#[test]
fn an_expression_starts_the_program_for_every_command() {
    let source = "fun stop () = RunCML.shutdown OS.Process.success
        functor F (val text : string) = struct val go = talk text end";
    for entry in [
        r#"talk "hi" ()"#,
        r#"RunCML.doit (talk "hi", NONE)"#,
        r#"(talk "hi" (); stop ())"#,
        r#"structure A = F (val text = "hi"); A.go ();"#,
    ] {
        let with = |verb: &str| with_talk(&format!("{verb} --entry '{entry}'"), source);
        let run = with("run a.sml");
        assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, "hi", ""), "{entry}");
        for verb in
            ["analyze a.sml", "explain a.sml c", "graph a.sml", "check a.sml", "specialize a.sml"]
        {
            let output = with(verb);
            assert!(output.status == 0 && output.stdout.contains("one-shot"), "{verb}: {output:?}");
        }
    }
    let analysis =
        cmltopo::analyze(&sml(TALK).entry("(talk \"a\" (); 0w255 : Word8.word)")).unwrap();
    assert_eq!((analysis.channels[0].kind, analysis.diagnostics.len()), (Kind::OneShot, 0));
}

#[test]
fn nothing_that_has_not_run_is_a_success() {
    for source in [
        TALK,
        "structure Main = struct val n = 2 * 3 fun main (_, _) = (print \"hi\"; 0) end",
        "functor F () = struct fun go () = RunCML.doit (ignore, NONE) end",
        "fun cml body = RunCML.doit (body, NONE)",
        "val c = CML.channel () fun loop () = (print (CML.recv c); loop ())
         val _ = CML.spawn loop fun log () = CML.send (c, \"hi\")",
    ] {
        for verb in ["run", "check"] {
            let complaint = refusal(command(&format!("{verb} a.sml"), source));
            assert!(
                complaint.contains("nothing starts") && complaint.contains("--entry"),
                "{source}"
            );
        }
    }
    let usage = r#"val _ = case CommandLine.arguments () of
        [text] => ignore (RunCML.doit (talk text, NONE)) | _ => print "usage: a TEXT""#;
    assert!(refusal(with_talk("check a.sml", usage)).contains("ended before it started CML"));
    assert_eq!(with_talk("check a.sml -- hi", usage).status, 0);
    assert_eq!(command("check a.sml", "val _ = RunCML.doit (ignore, NONE)").status, 0);
}

#[test]
fn mere_declarations_run_with_a_note() {
    let run = command("run a.sml", "fun double n = 2 * n val four = 4");
    assert!(run.status == 0 && run.stderr.contains("only the top level has run"), "{run:?}");
}

#[test]
fn a_trace_does_not_tell_how_the_command_line_was_read() {
    let source = "fun main _ = RunCML.doit (fn () => CML.recv (CML.channel ()), NONE)";
    let check = command("check a.sml --entry main", source);
    let said = check.stdout + &check.stderr;
    assert!(said.contains("deadlock") && !said.contains("Subscript"), "{said}");
}

#[test]
fn a_sequential_script_is_not_refused() {
    for (source, status, printed) in [
        ("val x = 1 + 2", 0, ""),
        ("fun unused x = x val _ = print \"hi\"", 0, "hi"),
        ("fun unused x = x fun test () = if 1 < 2 then () else raise Div val _ = test ()", 0, ""),
        ("fun unused x = x val y = 1 div 0", 1, ""),
        ("fun unused x = x val _ = OS.Process.exit OS.Process.success", 0, ""),
    ] {
        let run = command("run a.sml", source);
        assert_eq!((run.status, &*run.stdout), (status, printed), "{source}: {run:?}");
        assert_eq!(command("check a.sml", source).status, status, "{source}");
    }
    let banner = r#"val _ = print "loaded" fun go t = RunCML.doit (talk t, NONE)"#;
    let run = with_talk("run a.sml", banner);
    assert_eq!((run.status, &*run.stdout), (0, "loaded"));
    assert!(run.stderr.contains("only the top level has run; `go` starts CML"), "{run:?}");
}

#[test]
fn a_cm_library_can_be_a_program() {
    let project = "Library structure Main is $cml/basis.cm $cml/cml.cm main.sml";
    let with = |last: &str, line: &str| {
        let main = format!("structure Main = struct {TALK} {last} end");
        let folder = folder_with(&[("a.cm", project), ("main.sml", &main)]);
        cmltopo_in(folder.path(), &words(line), "")
    };
    let main = "fun main (_, words) = RunCML.doit (talk (String.concat words), NONE)";
    assert!(with(main, "analyze a.cm").stderr.contains("`cmltopo analyze a.cm --entry Main.main`"));
    assert_eq!(with(main, "analyze a.cm --library").stderr, "");
    assert!(refusal(with(main, "run a.cm -- h i")).contains("run a.cm --entry Main.main -- h i`"));
    assert_eq!(with(main, "run a.cm --entry Main.main -- h i").stdout, "hi");
    let started = r#"val _ = RunCML.doit (talk "hi", NONE)"#;
    assert!(with(started, "check a.cm").stdout.contains("1 of 1 kind exact"));
    assert_eq!(with(started, "check a.cm --library").status, 2);
    assert_eq!(with("fun cml body = RunCML.doit (body, NONE)", "analyze a.cm").stderr, "");
}
