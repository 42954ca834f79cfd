//! Integers, words, reals and times in a run, and the types that their literals get.

use cmltopo::{Input, RunOptions};

use crate::support::{anf, cmltopo, sml};

fn printed(input: &Input) -> String {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let ending = cmltopo::run(input, &RunOptions::default(), &mut out, &mut err).unwrap().unwrap();
    assert_eq!(ending.status, 0, "{:?}", ending.diagnostics);
    String::from_utf8(out).unwrap()
}

/// Each expression, which stands after `prelude`, gives this string or raises this exception.
fn assert_values(prelude: &str, cases: &[(&str, &str)]) {
    let mut source = format!("{prelude}\n");
    for (expression, _) in cases {
        source += &format!("val () = print ((({expression}) handle e => exnName e) ^ \"\\n\")\n");
    }
    let output = printed(&sml(&source));
    let found: Vec<(&str, &str)> = cases.iter().map(|case| case.0).zip(output.lines()).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(found, case)| found != case).collect();
    assert!(wrong.is_empty() && found.len() == cases.len(), "{wrong:#?}");
}

const TWO_TO_100: &str = "1267650600228229401496703205376";

#[test]
fn mltons_narrow_numbers_keep_their_widths() {
    assert_values(
        "",
        &[
            ("Word5.toString (0w31 + 0w2)", "1"),
            ("Int.toString (Word13.toIntX (Word13.notb 0w0))", "~1"),
            ("Int.toString (Word30.toInt (Word30.fromInt ~1))", "1073741823"),
            ("Int5.toString (valOf Int5.minInt) ^ Int5.toString (valOf Int5.maxInt)", "~1615"),
            ("Int1.toString (valOf Int1.minInt) ^ Int1.toString (valOf Int1.maxInt)", "~10"),
            ("Int5.toString (15 + 1)", "Overflow"),
        ],
    );
}

#[test]
fn large_integers_have_no_bound() {
    assert_values(
        "open IntInf val big = pow (2, 100)",
        &[
            ("toString big", TWO_TO_100),
            ("toString (<< (1, 0w100))", TWO_TO_100),
            ("toString (valOf (fromString \"1267650600228229401496703205376x\"))", TWO_TO_100),
            ("toString (9223372036854775807 + 1)", "9223372036854775808"),
            ("toString (~ ~9223372036854775808)", "9223372036854775808"),
            ("toString (~9223372036854775808 div ~1)", "9223372036854775808"),
            ("toString (~ big div 7) ^ toString (~ big mod 7)", "~1810929428897470573566718864835"),
            ("toString (rem (~ big, 7))", "~2"),
            ("toString (big div 0)", "Div"),
            ("Bool.toString (big - (big - 5) = 5 andalso 5 < big andalso ~ big < ~5)", "true"),
            ("case big of 1267650600228229401496703205376 => \"is\" | _ => \"is not\"", "is"),
            ("fmt StringCvt.HEX (andb (~1, big - 1))", "FFFFFFFFFFFFFFFFFFFFFFFFF"),
            ("toString (~>> (~ big, 0w1000000000))", "~1"),
            ("toString (<< (0, 0w1000000000))", "0"),
            ("toString (pow (~1, 4611686018427387903))", "~1"),
            ("toString (pow (~1, ~3)) ^ toString (pow (2, ~1))", "~10"),
            ("Int.toString (log2 big)", "100"),
            ("Int.toString (toInt big)", "Overflow"),
            ("Word8.toString (Word8.fromLargeInt (~ big - 1))", "FF"),
            ("toString (Word64.toLargeInt 0wxFFFFFFFFFFFFFFFF)", "18446744073709551615"),
            ("toString (Real.toLargeInt IEEEReal.TO_ZERO (Real.fromLargeInt big))", TWO_TO_100),
        ],
    );
}

#[test]
fn an_integer_that_would_fill_memory_ends_the_run() {
    for growth in ["IntInf.pow (3, 1000000000000)", "IntInf.<< (1, 0w1000000000000)", "grow 2"] {
        let source = format!("fun grow (n : IntInf.int) = grow (n * n) val _ = {growth}");
        let output = cmltopo(&["run", "--language", "sml", "-"], &source);
        assert!(output.stderr.contains("an integer of more than 8388608 bits"), "{output:?}");
    }
}

#[test]
fn integers_and_words_have_their_widths() {
    assert_values(
        "val greatest = valOf Int.maxInt",
        &[
            ("Int.toString greatest", "4611686018427387903"),
            ("Int.toString (4611686018427387903 + 1)", "Overflow"),
            ("Int.toString (abs (valOf Int.minInt))", "Overflow"),
            ("Int.toString (valOf Int.minInt div ~1)", "Overflow"),
            ("Int.toString (valOf Int.minInt mod ~1)", "0"),
            ("Int.toString (floor 5e18)", "Overflow"),
            ("Int64.toString (4611686018427387903 + 1)", "4611686018427387904"),
            ("Int32.toString (65536 * 32768)", "Overflow"),
            ("Int32.toString (65536 * ~32768)", "~2147483648"),
            ("Int8.toString (Int8.fromInt 128)", "Overflow"),
            ("Int8.toString (valOf (Int8.fromString \"~128\"))", "~128"),
            ("Word8.toString (0w200 + 0w100)", "2C"),
            ("Word32.toString (0w0 - 0w1)", "FFFFFFFF"),
            ("Word64.toString (0w0 - 0w1)", "FFFFFFFFFFFFFFFF"),
            ("Word.toString (0w0 - 0w1)", "7FFFFFFFFFFFFFFF"),
            ("Int.toString (Word.toInt 0wx4000000000000000)", "Overflow"),
            ("Int.toString (Word8.toIntX 0wx80)", "~128"),
            ("Word16.toString (Word16.~>> (0wx8000, 0w4))", "F800"),
            ("Word8.toString (valOf (Word8.fromString \"0wx100\"))", "Overflow"),
            ("Word.toString (valOf (Word.fromString \"0wX1f\"))", "1F"),
            ("Word.toString (valOf (Word.fromString \"0WX1f\"))", "0"),
            ("Int.toString (Word32.popCount 0wxF0F1)", "9"),
            ("str (String.sub (\"abc\", 1)) ^ implode [chr (60 + 5)]", "bA"),
        ],
    );
}

#[test]
fn reals_have_their_formats() {
    assert_values(
        "val exact = Real.fmt StringCvt.EXACT val single = Real32.fmt StringCvt.EXACT",
        &[
            ("exact (0.1 + 0.2)", "0.30000000000000004"),
            ("single (0.1 + 0.2)", "0.3"),
            ("single (16777216.0 + 1.0)", "0.16777216E8"),
            ("single (Real32.fromLarge IEEEReal.TO_ZERO 0.1)", "0.99999994E~1"),
            ("single (Real32.fromLarge IEEEReal.TO_NEGINF 1e300)", "0.34028235E39"),
            ("exact (Real.nextAfter (1.0, 0.0))", "0.9999999999999999"),
            ("exact (Real.nextAfter (0.0, ~1.0))", "~0.5E~323"),
            ("Int.toString (#exp (Real.toManExp Real.minPos))", "~1073"),
            ("exact (Real.fromManExp {man = 0.5, exp = ~1073})", "0.5E~323"),
            ("exact (Real.fromManExp {man = Real.minPos, exp = 2097})", "0.898846567431158E308"),
            ("exact (valOf (Real.fromString \" -Infinity\"))", "~inf"),
            ("IEEEReal.toString (valOf (IEEEReal.fromString \"00120.50e-1\"))", "0.1205E2"),
            ("IEEEReal.toString (valOf (IEEEReal.fromString \"~1e99999999999999999999\"))", "~inf"),
            ("Bool.toString (Real.class (0.0 / 0.0) = IEEEReal.NAN)", "true"),
            ("exact (Real.rem (100.0, 1.5)) ^ exact (Real.rem (~7.5, 2.0))", "0.1E1~0.15E1"),
            ("exact (Real.realFloor ~2.5) ^ exact (Real.realCeil ~0.5)", "~0.3E1~0.0"),
            ("exact (Real.realTrunc ~2.7) ^ exact (Real.realRound 2.5)", "~0.2E10.2E1"),
            ("exact (#frac (Real.split ~2.25)) ^ exact (Real.realMod Real.posInf)", "~0.250.0"),
            ("exact (Math.pow (~2.0, 3.0)) ^ exact (Math.pow (1.0, Real.posInf))", "~0.8E1nan"),
            ("exact (Math.atan2 (1.0, 0.0) / Math.pi)", "0.5"),
            ("exact (PackRealBig.fromBytes (PackRealLittle.toBytes 2.0))", "0.316E~321"),
        ],
    );
}

#[test]
fn times_convert_through_large_integers() {
    assert_values(
        "open Time",
        &[
            ("IntInf.toString (toNanoseconds (fromSeconds 10000000000))", "10000000000000000000"),
            ("fmt 0 (fromMilliseconds 2500) ^ fmt 1 (fromMilliseconds ~351)", "2~0.4"),
            ("fmt 8 (valOf (fromString \" 1.0000019e3\"))", "1.00000100"),
            ("fmt ~1 zeroTime", "Size"),
            ("toString (fromReal Real.posInf)", "Overflow"),
        ],
    );
}

const DOUBLE: &str = "fun double 0 = 1 | double n = 2 * double (n - 1)";

/// Whether `double 100` can be computed, given all that `declarations` say of its type.
fn is_unbounded(declarations: &str) -> bool {
    let test = r#"val () = print ((double 100; "yes") handle Overflow => "no")"#;
    printed(&sml(&format!("{DOUBLE} {declarations} {test}"))) == "yes"
}

#[test]
fn a_literal_gets_its_type_from_anywhere() {
    for declarations in [
        "val show = IntInf.toString o double",
        "fun id x = x val _ = id 0w1 val _ : IntInf.int = id double (id 1)",
        "val r = ref [] val () = r := [double 1] val _ = map IntInf.toString (!r)",
        "fun get r = #n r val _ : IntInf.int = get {m = 1, n = double 1}",
        "fun get {n, ...} = n val _ : IntInf.int = get {m = 1, n = double 1}",
        "type 'a two = int * 'a val _ : IntInf.int two = (1, double 1)",
        "datatype 'a t = N of 'a u withtype 'a u = 'a list val _ : IntInf.int t = N [double 1]",
        "structure S = struct datatype t = N of IntInf.int end
         datatype u = datatype S.t val _ = N (double 1)",
        "exception E of LargeInt.int exception F = E val _ = F (double 1)",
        "infix 5 ++ fun (a : IntInf.int) ++ _ = a val _ = double 1 ++ 0w1",
        "fun first (a : 'a, _ : 'a) = a val _ = first (double 1, IntInf.fromInt 1)",
        "val rec f = fn 0 => Time.zeroTime | n => Time.fromSeconds (double n)",
        "abstype t = T of IntInf.int with fun make n = T n end val _ = make (double 1)",
        "local open IntInf in val _ = double 1 < 2 end",
        "structure S : sig val n : IntInf.int end = struct val n = double 1 end",
        "signature N = sig type t val use : t -> unit end
         structure S :> N where type t = IntInf.int = struct type t = IntInf.int fun use _ = () end
         val _ = S.use (double 1)",
        "functor F (structure A : INTEGER structure B : INTEGER sharing type A.int = B.int) =
           struct fun show n = B.toString (A.abs n) end
         structure S = F (structure A = IntInf structure B = LargeInt) val _ = S.show (double 1)",
        "structure M = RedBlackMapFn (type ord_key = IntInf.int val compare = IntInf.compare)
         val _ = M.singleton (double 1, ())",
        "fun f (c : IntInf.int CML.chan) = CML.sync (CML.sendEvt (c, double 1))",
    ] {
        assert!(is_unbounded(declarations), "{declarations}");
    }
    for declarations in [
        "",
        "fun id x = x val _ : IntInf.int = id 1 val _ = id (double 1)",
        "local open IntInf in end val _ = double 1 < 2",
        "fun f () = let fun id (x : 'a) = x in id (double 1); id (1 : IntInf.int) end",
    ] {
        assert!(!is_unbounded(declarations), "{declarations}");
    }
}

#[test]
fn types_follow_the_names_of_a_project() {
    let folder = tempfile::tempdir().unwrap();
    let main =
        "val () = print (A.show (A.one + 200 * 200000000000000000) ^ B.show (0w200 + 0w100))";
    for (name, text) in [
        (
            "large.sml",
            "structure N = struct val one : IntInf.int = 1 val show = IntInf.toString end",
        ),
        ("byte.sml", "structure N = struct val show = Word8.toString end"),
        ("main.sml", main),
        (
            "all.mlb",
            "$(SML_LIB)/basis/basis.mlb
             local large.sml in structure A = N end local byte.sml in structure B = N end main.sml",
        ),
        (
            "script.sml",
            r#"use "large.sml"; structure A = N; use "byte.sml"; structure B = N; use "main.sml";"#,
        ),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for root in ["all.mlb", "script.sml"] {
        assert_eq!(printed(&Input::path(folder.path().join(root))), "400000000000000000012C");
    }
}

#[test]
fn a_literal_whose_type_is_in_doubt_stays_plain() {
    let lowered = |source: &str| cmltopo::lower(&sml(source)).unwrap();
    assert!(lowered("val _ = [4321]").contains("%sizedInt 63 4321"));
    for source in [
        "val _ = Unseen.f [4321]",
        "val x : Unseen.t = 4321",
        "val x = 4321 val _ = (Int32.toString x, IntInf.toString x)",
        "val x : Int8.int = 4321",
        "fun f x = x x val _ = f (fn y => y + 4321)",
    ] {
        assert!(lowered(source).contains("%int 4321"), "{source}");
    }
}

#[test]
fn types_that_grow_exponentially_do_not_stop_a_run() {
    let functions = "fun f x = (x, x)".to_owned() + &" val f = fn x => f (f x)".repeat(40);
    let types = "type t = int".to_owned() + &" type t = t * t".repeat(60) + " fun g (x : t) = x";
    for source in [functions, types] {
        assert_eq!(printed(&sml(&format!("{source} val _ = print (Int.toString (1 + 2))"))), "3");
    }
}

#[test]
fn typed_literals_are_printed_and_read_back() {
    let source = "val _ = print (concat [Word8.toString (0w200 + 0w100), Int8.toString ~128,
        IntInf.toString (~100000000000000000000 * 3), Real32.fmt StringCvt.EXACT (0.1 + 0.2)])";
    let text = cmltopo::lower(&sml(source)).unwrap();
    for form in ["%sizedWord 8 200", "%sizedInt 8 -128", "%largeInt 3", "%single \"0.1\""] {
        assert!(text.contains(form), "{form}");
    }
    assert_eq!(printed(&anf(&text)), "2C~128~3000000000000000000000.3");

    let long = format!("%largeInt {}", "9".repeat(20_001));
    for (form, message) in [
        ("%sizedInt 0 0", "a width from 1 to 64"),
        ("%sizedWord 65 0", "a width from 1 to 64"),
        ("%sizedInt 8 128", "a number of 8 bits"),
        ("%sizedWord 8 256", "a number of 8 bits"),
        ("%largeInt x", "an integer"),
        (&long, "at most 20000 digits"),
    ] {
        let output = cmltopo(&["run", "--language", "anf", "-"], &format!("let x = {form} in x"));
        assert!(output.status == 2 && output.stderr.contains(message), "{output:?}");
    }
}
