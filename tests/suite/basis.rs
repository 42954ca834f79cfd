//! The models of lists, sequences and text, where the installed SML/NJ cannot be their judge.

use crate::support::{cmltopo, kinds, sml};

/// Whether the analysis lets `call` raise something that fits `pattern`.
fn may_raise(call: &str, pattern: &str) -> bool {
    let source = format!(
        "fun main () = ignore ({call}) handle {pattern} => ignore (CML.channel ())
         val _ = RunCML.doit (main, NONE)"
    );
    let analysis = cmltopo::analyze(&sml(&source)).unwrap();
    let unknown = analysis.diagnostics.iter().find(|each| each.code.starts_with("unknown-"));
    assert!(unknown.is_none(), "{call}: {unknown:?}");
    analysis.channels.iter().any(|channel| channel.reached)
}

#[test]
fn what_some_compiler_raises_is_allowed_for() {
    let cases = [
        ("Vector.update (#[1], 1, 0)", "Subscript"),
        ("Vector.fromList [1]", "Size"),
        ("Vector.concat [#[1]]", "Size"),
        ("Array.tabulate (~1, fn _ => raise Div)", "Size"),
        ("Array.tabulate (~1, fn _ => raise Div)", "Div"),
        ("Array.copyVec {src = #[1], dst = Array.array (1, 1), di = 1}", "Overflow"),
        ("VectorSlice.sub (VectorSlice.full #[1], 1)", "Overflow"),
        ("Array2.row (Array2.array (1, 1, 1), 1)", "Overflow"),
        ("ListPair.appEq (fn _ => raise Div) ([1], [1, 2])", "ListPair.UnequalLengths"),
        ("ListPair.appEq (fn _ => raise Div) ([1], [1, 2])", "Div"),
        ("Substring.triml ~1", "Subscript"),
        ("StringCvt.padLeft #\"a\" 1 \"\"", "Overflow"),
        ("StringCvt.padLeft #\"a\" 1 \"\"", "Size"),
        ("String.toString \"a\"", "Size"),
        ("Char.fromCString \"a\"", "Overflow"),
        ("WideChar.chr 1", "Chr"),
        ("WideString.sub (WideString.implode [], 1)", "Subscript"),
    ];
    for (call, exception) in cases {
        assert!(may_raise(call, exception), "{call} may raise {exception}");
    }
}

#[test]
fn traversals_raise_nothing_of_their_own() {
    let calls = [
        "length [1]",
        "List.appi ignore [1]",
        "ListPair.map #1 ([1], [2])",
        "CharVector.foldr #2 () \"a\"",
        "CharVector.mapi #2 \"a\"",
        "Word8Vector.app ignore (Byte.stringToBytes \"a\")",
        "Word8Vector.map Fn.id (Byte.stringToBytes \"a\")",
        "String.tokens Char.isSpace \"a\"",
        "String.isSubstring \"a\" (str (Char.toUpper #\"a\"))",
        "Substring.getc (Substring.full \"a\")",
        "Bool.fromString \"true\"",
    ];
    for call in calls {
        assert!(!may_raise(call, "_"), "{call}");
    }
}

#[test]
fn combinators_are_not_unseen_code() {
    let source = "fun talk () =
          let val words = CML.channel ()
          in CML.spawn (fn () => List.app (Fn.curry CML.send words) [\"left\", \"right\"]);
             print (CML.recv words); print (CML.recv words)
          end
        val _ = RunCML.doit (talk, NONE)";
    let analysis = cmltopo::analyze(&sml(source)).unwrap();
    assert_eq!(kinds(&analysis), [(2, "one-to-one".to_owned())]);
    assert!(analysis.diagnostics.is_empty(), "{:?}", analysis.diagnostics);
}

#[test]
fn a_run_computes_what_smlnj_110_79_lacks_or_gets_wrong() {
    let output = cmltopo(&["run", "testdata/models/newer_basis.sml"], "");
    let lines: Vec<&str> = output.stdout.lines().collect();
    assert_eq!((output.status, lines.len()), (0, 18), "{output:?}");
    for line in lines {
        assert!(line.ends_with(" ok"), "{line}");
    }
}
