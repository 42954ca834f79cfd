//! Input past a limit is refused clearly, within 2 GiB, by the command and by the language server.

use std::path::Path;
use std::process::Command;

use crate::client::{Client, uri};
use crate::pipeline::exercise;
use crate::support::{cmltopo, testdata};

const MANY: usize = 100_000;

fn nest(start: &str, open: &str, middle: &str, close: &str) -> String {
    [start, &open.repeat(MANY), middle, &close.repeat(MANY)].concat()
}

/// The status and the messages.
fn analyze_within_two_gibibytes(path: &Path) -> (Option<i32>, String) {
    let mut shell = Command::new("sh");
    let output = shell
        .args(["-c", r#"ulimit -v 2097152; exec "$0" analyze "$1""#, env!("CARGO_BIN_EXE_cmltopo")])
        .arg(path)
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let doubling: String = (1..60)
        .map(|n| {
            format!(
                "functor F{n} () = struct structure A = F{0} () structure B = F{0} () end\n",
                n - 1
            )
        })
        .collect();
    let mut files = vec![
        ("anf", nest("", "let a = spawn {", "let u = () in u", "} in a"), "limit"),
        ("sml", nest("val x = ", "(", "1", ")"), "limit"),
        ("sml", nest("", "structure A = struct ", "", "end "), "limit"),
        ("sml", nest("type t = ", "(", "int", ")"), "limit"),
        (
            "sml",
            format!(
                "functor F0 () = struct val c : int CML.chan = CML.channel () end\n{doubling}structure X = F59 ()"
            ),
            "limit",
        ),
        ("sml", "use \"main.sml\";".to_owned(), "cyclic-project"),
        ("cm", nest("Group is\n#if ", "(", "1", ")") + "\n#endif", "nest"),
        ("cm", "Group is main.cm".to_owned(), "cyclic-project"),
        ("mlb", nest("", "local ", "", "in end "), "nest"),
        ("mlb", "main.mlb".to_owned(), "cyclic-project"),
        ("mcml", nest("", "fn x => ", "x", ""), "limit"),
        ("mcml", "(".repeat(900) + "1" + &("+1".repeat(900) + ")").repeat(900), "limit"),
        ("ca", nest("", "ret(cmd(", "ret(z)", "))"), "limit"),
        ("ca", nest("", "ν a ~ nat {", "stop", "}"), "limit"),
        ("fib", nest("", "||(", "1", ")"), "limit"),
    ];
    files.extend(["anf", "sml", "cm", "mlb", "mcml", "ca", "fib"].map(|extension| {
        (extension, "\x7FELF\x02\x01\0\0\0\x03".repeat(MANY), "control character")
    }));
    for (extension, text, expected) in files {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("main").with_extension(extension);
        std::fs::write(&path, &text).unwrap();
        let (status, messages) = analyze_within_two_gibibytes(&path);
        assert!(
            status == Some(2) && messages.contains(expected),
            "{extension}: {status:?} {messages}"
        );

        let mut client = Client::start(folder.path());
        client.open(&uri(&path), &text);
        assert_eq!(client.hover(&uri(&path), 0, 0), "");
        assert!(
            client.heard[0]["params"]["diagnostics"][0].to_string().contains(expected),
            "{extension}: {:?}",
            client.heard
        );
    }
}

#[test]
fn a_file_may_be_too_large_or_have_too_much() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text, expected) in [
        ("blank.anf", " ".repeat((64 << 20) + 1), "larger than the limit of 64 MiB"),
        ("long.anf", "let u=()in ".repeat(3_100_000), "more than 3000000 variables"),
        ("long.sml", ";".repeat(8_000_001), "more than 8000000 tokens"),
        ("long.mcml", ";".repeat(8_000_001), "more than 8000000 tokens"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
        let (status, messages) = analyze_within_two_gibibytes(&folder.path().join(name));
        assert!(status == Some(2) && messages.contains(expected), "{name}: {status:?} {messages}");
    }
}

#[test]
fn long_is_not_deep() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("list.sml", nest("val x = [", "1, ", "1]", "")),
        (
            "channels.sml",
            format!(
                "open CML val all = [{}channel ()] val _ = map recv all",
                "channel (), ".repeat(MANY / 10)
            ),
        ),
        ("lets.mcml", nest("let x = 1 in ", "let x = (x, x) in ", "x", "")),
        ("binds.ca", nest("", "bnd(cmd(ret(z)); x. ", "ret(x)", ")")),
        ("steps.fib", nest("let x = ||1 in ", "let x = (x, 1) in ", "1", "")),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
        assert_eq!(analyze_within_two_gibibytes(&folder.path().join(name)).0, Some(0), "{name}");
    }
}

#[test]
fn a_string_that_keeps_doubling_ends_the_run() {
    let output =
        cmltopo(&["run", "-", "--language", "sml"], "fun grow s = grow (s ^ s) val _ = grow \"x\"");
    assert!(output.status == 1 && output.stderr.contains("`Size`"), "{output:?}");
}

#[test]
fn the_fuzzers_pipeline_takes_damaged_samples() {
    let mut random = fastrand::Rng::with_seed(41);
    for (folder, reader) in [
        ("anf", "anf"),
        ("sml", "sml"),
        ("calculi", "mcml"),
        ("calculi", "ca"),
        ("calculi", "fib"),
        ("findings", "json"),
    ] {
        for path in testdata(folder, reader) {
            let mut bytes = std::fs::read(path).unwrap();
            for _ in 0..4 {
                exercise(if reader == "json" { "schedule" } else { reader }, &bytes);
                let start = random.usize(..bytes.len());
                bytes.drain(start..bytes.len().min(start + random.usize(..8)));
            }
        }
    }
}

#[test]
fn opening_a_structure_twice_at_each_level_does_not_double_its_names() {
    let levels: String = (0..60)
        .map(|n| format!("structure S{} : LIST = struct open S{n} open S{n} end\n", n + 1))
        .collect();
    let source = format!(
        "structure S0 : LIST = List\n{levels}val () = print (Int.toString (S60.length [1]))"
    );
    let output = cmltopo(&["run", "-", "--language", "sml"], &source);
    assert_eq!((output.status, &*output.stdout), (0, "1"), "{}", output.stderr);
}
