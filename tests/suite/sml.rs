//! Standard ML in one file: places, errors, modes and runs.

use cmltopo::{Analysis, CheckOptions, Input, Kind};

use crate::support::{cmltopo, kinds, read, sml, testdata};

fn analyze(source: &str) -> Analysis {
    cmltopo::analyze(&sml(source)).unwrap()
}

fn errors(source: &str) -> Vec<String> {
    let error = cmltopo::analyze(&sml(source)).unwrap_err();
    error
        .diagnostics()
        .iter()
        .map(|d| format!("{}:{} {}", d.location.line, d.location.column, d.message))
        .collect()
}

#[test]
fn sites_are_the_users_calls_and_names_their_binders() {
    let analysis = analyze(
        "val make = CML.channel
val (a, {field = b}) = (make (), {field = make ()})
val _ = CML.spawn (fn () => app CML.send [(a, 1), (b, 2)])
val _ = (ignore o CML.sync) (CML.recvEvt a)
val _ = (CML.recvPoll b, CML.select [CML.recvEvt b, CML.never], CML.sameChannel (a, make ()))",
    );
    let places = |sites: &[cmltopo::Site]| {
        sites.iter().map(|site| (site.location.line, site.location.column)).collect::<Vec<_>>()
    };
    let summary: Vec<_> = analysis
        .channels
        .iter()
        .map(|c| {
            (
                c.name.as_deref(),
                c.location.column,
                places(&c.sends),
                places(&c.receives),
                c.polled,
                c.in_choice,
            )
        })
        .collect();
    let expected = [
        (Some("a"), 25, vec![(3, 33)], vec![(4, 19)], false, false),
        (Some("field"), 43, vec![(3, 33)], vec![(5, 10), (5, 26)], true, true),
        (None, 85, vec![], vec![], false, false),
    ];
    assert_eq!(summary, expected);
}

#[test]
fn a_signature_hides_names_from_open() {
    let source = "structure Quiet : sig val other : int end = struct val other = 1 fun send _ = () end
        open CML Quiet val c = channel () val _ = spawn (fn () => (send (c, 1); send (c, 2))) val _ = recv c";
    assert_eq!(analyze(source).channels[0].kind, Kind::OneToOne);
}

#[test]
fn an_entry_point_that_nothing_calls_makes_a_library_unless_it_is_named() {
    let source = "structure Main = struct val c : int CML.chan = CML.channel ()
        fun main (_, []) = (CML.spawn (fn () => CML.send (c, 1)); CML.recv c) | main (_, _ :: _) = 0 end";
    let guessed = analyze(source);
    assert_eq!((guessed.channels[0].escapes, guessed.diagnostics[0].code), (true, "library"));
    let named = cmltopo::analyze(&sml(source).entry("Main.main")).unwrap();
    assert_eq!(
        (named.channels[0].kind, named.channels[0].sends.len(), named.diagnostics.len()),
        (Kind::OneShot, 1, 0)
    );
    assert!(
        cmltopo::check(&sml(source).entry("Main.main"), &CheckOptions::default()).unwrap().channels
            [0]
        .exact
    );
    assert!(
        cmltopo::analyze(&sml(source).entry("Main.other"))
            .unwrap_err()
            .to_string()
            .contains("Main.other")
    );
}

#[test]
fn an_unknown_name_is_warned_of_once() {
    let analysis =
        analyze("val a = Gui.x val b = Gui.y val c = frob val d = frob val e = List.frob");
    let columns: Vec<_> =
        analysis.diagnostics.iter().map(|d| (d.code, d.location.column)).collect();
    assert_eq!(columns, [("unknown-name", 9), ("unknown-name", 37), ("unknown-name", 63)]);
}

#[test]
fn a_continuation_repeats_what_follows_it() {
    let source = "fun main () = let val c = CML.channel () val _ = CML.spawn (fn () => while true do CML.recv c)
        fun fork () = SMLofNJ.Cont.callcc (fn k => ignore (CML.spawn (fn () => SMLofNJ.Cont.throw k ())))
        in fork (); CML.send (c, ()) end val _ = RunCML.doit (main, NONE)";
    let check = cmltopo::check(&sml(source), &CheckOptions::default()).unwrap();
    assert_eq!(
        (check.channels[0].kind, check.channels[0].observed),
        (Kind::FanIn, Some(Kind::FanIn))
    );
}

#[test]
fn the_parser_goes_on_after_errors() {
    let source = "structure S = struct
  val a = (1 +
  fun f x = let val y = in x end
  val b = if true then 1
end
signature T = sig val : int type t end
fun g 0 = 1 | h n = 2
val s = \"open";
    let expected = [
        "3:3 expected `)`, found `fun`",
        "3:25 expected an expression, found `in`",
        "5:1 expected `else`, found `end`",
        "6:23 expected a name, found `:`",
        "7:15 this clause names another function than the first",
        "8:9 this string is not closed on its line",
    ];
    assert_eq!(errors(source), expected);
}

#[test]
fn lowered_programs_are_well_formed_and_keep_their_kinds() {
    for path in
        [testdata("sml", "sml"), testdata("basis", "sml"), testdata("unseen", "sml")].concat()
    {
        let lowered = cmltopo::lower(&Input::path(&path)).unwrap();
        assert_eq!(cmltopo_ir::verify(&read(&lowered)), Ok(()));
        let distinct = |input: &Input| {
            kinds(&cmltopo::analyze(input).unwrap())
                .into_iter()
                .map(|kind| kind.1)
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(
            distinct(&crate::support::anf(&lowered)),
            distinct(&Input::path(&path)),
            "{path:?}"
        );
    }
}

#[test]
fn no_run_of_the_models_leaves_the_value_flow() {
    let mut options = CheckOptions::default();
    (options.max_steps, options.schedules, options.max_exhaustive) = (1_000_000, 2, 2);
    for path in testdata("basis", "sml") {
        let check = cmltopo::check(&Input::path(&path), &options).unwrap();
        assert!(
            !check.has_findings() && check.cut_runs == 0,
            "{path:?} {:?}",
            check.contradiction.map(|found| found.message)
        );
    }
}

#[test]
fn run_passes_arguments_and_reports_how_it_ended() {
    let run = |source: &str| {
        let output = cmltopo(&["run", "-", "--language", "sml", "--", "a b", "-c"], source);
        (output.status, output.stdout, output.stderr.lines().next().unwrap_or("").to_owned())
    };
    let ended = |status, stdout: &str, stderr: &str| (status, stdout.to_owned(), stderr.to_owned());
    assert_eq!(
        run("val _ = print (String.concatWith \"|\" (CommandLine.arguments ()))"),
        ended(0, "a b|-c", "")
    );
    assert_eq!(
        run("val _ = (print \"x\"; OS.Process.exit OS.Process.failure; print \"y\")"),
        ended(1, "x", "")
    );
    assert_eq!(
        run("val _ = TextIO.openIn \"no such file\""),
        ended(1, "", "error[stuck]: nothing handles the exception `Io` raised here")
    );
    assert_eq!(
        run("val _ = hd []"),
        ended(1, "", "error[stuck]: nothing handles the exception `Empty` raised here")
    );
    assert_eq!(
        run(
            "val _ = RunCML.doit (fn () => CML.recv (CML.channel ()), NONE) val _ = print \"after\""
        ),
        ended(
            1,
            "after",
            "error[deadlock]: no thread can move, and the main thread is blocked here"
        )
    );
    let deep = "fun count 0 = [] | count n = n :: count (n - 1) val _ = print (Int.toString (length (count 300000)))";
    assert_eq!(run(deep), ended(0, "300000", ""));
}

#[test]
fn long_phrases_are_ordinary_and_deep_ones_are_refused() {
    let n = 30_000;
    for source in [
        format!(
            "val x = [{}1] val y = {}nil val z = ({}())",
            "1,".repeat(n),
            "1::".repeat(n),
            "ref 1;".repeat(n)
        ),
        format!("fun f 0 = 0{}", (1..n).map(|i| format!(" | f {i} = 0")).collect::<String>()),
        format!(
            "structure A = struct end {}",
            "structure A = struct structure B = A end ".repeat(n)
        ),
    ] {
        assert!(analyze(&source).channels.is_empty());
    }
    let doubling =
        "functor F (X : sig end) = struct structure A = F (X) structure B = F (X) end\n".repeat(60);
    for (source, message) in [
        (format!("val x = {}1{}", "(".repeat(n), ")".repeat(n)), "nest more than 2000 deep"),
        (
            format!("functor F (X : sig end) = X {doubling} structure S = F ()"),
            "applying functors makes more than",
        ),
    ] {
        assert!(errors(&source)[0].contains(message));
    }
}
