//! The `.anf` reader and printer.

use cmltopo_testkit::{Forms, for_programs};

use crate::support::{anf, read, testdata};

fn errors(source: &str) -> Vec<String> {
    let error = cmltopo::analyze(&anf(source)).unwrap_err();
    error
        .diagnostics()
        .iter()
        .map(|d| format!("{}:{} {}", d.location.line, d.location.column, d.message))
        .collect()
}

fn assert_reads_back(source: &str) {
    let program = read(source);
    assert_eq!(cmltopo_ir::verify(&program), Ok(()));
    assert_eq!(read(&cmltopo_ir::print(&program).text), program);
}

#[test]
fn printed_programs_read_back_equal() {
    testdata("anf", "anf")
        .iter()
        .for_each(|path| assert_reads_back(&std::fs::read_to_string(path).unwrap()));
    assert_reads_back("let f = fun f f { f } in let f = f f in let é' = ( ) in f");
    assert_reads_back(
        r#"let s = %string "a\22\5c\ff" in let r = %real "-1.5e300" in let i = %int -4 in let w = %word 7 in
           let e = %signalEvt after i in let t = %record { "a b" = s, 3 = r } in let n = %record { } in
           let k = %con "::" t in let x = %case k { %else => n } in let y = %case k { } in x"#,
    );
    for_programs(Forms::All, 1, 300, |program| {
        assert_reads_back(&program.source);
        assert_reads_back(&program.partly_unseen);
        Ok(())
    });
}

#[test]
fn several_errors_are_reported_at_once_and_cause_no_others() {
    let source = "let chan = channel in
let a = sendEvt chan in
let t = spawn {
  let b = recvEvt chen in
  let = () in
  b
} in
let c = (a, t)
let d = case c { left x => x } in
d";
    assert_eq!(
        errors(source),
        [
            "2:22 expected a name, found `in`",
            "4:19 `chen` is not bound; did you mean `chan`?",
            "5:7 expected a name, found `=`",
            "9:1 expected `in`, found `let`",
            "9:30 expected `|` and the `right` arm, found `}`",
        ]
    );
}

#[test]
fn faults_have_a_message_and_a_place() {
    assert_eq!(
        errors(" (* a (* b *) *) "),
        ["1:1 the file holds no program; the smallest is `let u = () in u`"]
    );
    assert_eq!(errors("let u = () in (* (* *) u"), ["1:15 this comment is never closed"]);
    assert_eq!(
        errors("let ref = () in let u = () in u"),
        ["1:5 expected a name, found the reserved word `ref`"]
    );
    assert_eq!(errors("let é = () in “é"), ["1:15 unexpected curly quote `“` (U+201C)"]);
    assert_eq!(errors("let u = () in u u"), ["1:17 expected the end of the file, found `u`"]);
    assert_eq!(
        errors("let t = spawn { let u = () in u } in u"),
        ["1:38 `u` is not bound; did you mean `t`?"]
    );
    assert_eq!(errors("let 1x = () in let u = () in u"), ["1:5 expected a name, found `1x`"]);
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    let nested = |depth| {
        format!(
            "let c = channel in {} c {}",
            "let f = fun f p {".repeat(depth),
            "} in let r = f c in r".repeat(depth)
        )
    };
    assert_eq!(cmltopo::analyze(&anf(&nested(10_000))).unwrap().channels.len(), 1);
    let errors = errors(&nested(100_000));
    assert!(
        errors.len() == 1 && errors[0].ends_with("blocks nest more than 10000 deep"),
        "{errors:?}"
    );
}

#[test]
fn a_damaged_program_gets_errors_or_a_result() {
    for_programs(Forms::All, 2, 300, |program| {
        let mut words: Vec<_> = program.source.split(' ').filter(|word| !word.is_empty()).collect();
        let (from, to) =
            (program.source.len() % words.len(), program.source.len() / 7 % words.len());
        words[to] = words[from];
        words.remove(from);
        match cmltopo::analyze(&anf(&words.join(" "))) {
            Ok(_) => assert_reads_back(&words.join(" ")),
            Err(error) => assert!(!error.diagnostics().is_empty()),
        }
        Ok(())
    });
}
