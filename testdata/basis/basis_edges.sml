(* Lists, sequences and text at their edges. Every line is the same under each SML/NJ. *)
fun say (name, text) = print (name ^ ": " ^ (text () handle e => "raises " ^ exnName e) ^ "\n")
fun done f () = (ignore (f ()); "done")
val truth = Bool.toString
fun ints numbers = String.concatWith "," (map Int.toString numbers)
fun maybe _ NONE = "NONE" | maybe show (SOME x) = "SOME " ^ show x

(* What a callback was given, in order, and how the call ended. *)
fun traced call () =
  let
    val seen = ref []
    val ending = done (fn () => call (fn n => seen := n :: !seen)) () handle e => exnName e
  in ints (rev (!seen)) ^ " " ^ ending end

fun lists () = app say [
  ("appEq", traced (fn note => ListPair.appEq (note o #1) ([1, 2], [1]))),
  ("foldrEq", traced (fn note => ListPair.foldrEq (note o #1) () ([1, 2], [1]))),
  ("allEq", traced (fn note => ListPair.allEq (fn (x, _) => (note x; true)) ([1, 2], [1]))),
  ("foldri", traced (fn note => List.foldri (note o #1) () [7, 8, 9])),
  ("unfoldr", fn () => ints (List.unfoldr (fn 3 => NONE | n => SOME (n, n + 1)) 0)),
  ("update", fn () => ints (List.update ([1, 2], 1, 5) @ revAppend ([4, 3], []))),
  ("update beyond", done (fn () => List.update ([1, 2], 2, 5))),
  ("repeat", fn () => ints [Fn.repeat 3 (fn n => 2 * n) 1]),
  ("repeat negative", done (fn () => Fn.repeat ~1)),
  ("partition", fn () => ints (op @ (Either.partition [Either.INR 1, Either.INL 2]))),
  ("Ref.ref", fn () => let open Ref val ref n = map ~ (ref 1) in ints [n] end)]

fun sequences () =
  let
    val table = Array2.tabulate Array2.RowMajor (2, 3, fn (r, c) => 10 * r + c)
    fun region (row, col) = {base = table, row = row, col = col, nrows = NONE, ncols = SOME 2}
    val array = Array.fromList [1, 2, 3, 4]
  in app say [
    ("vector equality", fn () => truth (Vector.fromList [0, 1] = Vector.tabulate (2, Fn.id))),
    ("array equality", fn () => truth (array = array andalso array <> Array.fromList [1, 2, 3, 4])),
    ("Array2 equality", fn () => truth (table = table andalso table <> Array2.array (2, 3, 0))),
    ("Vector.tabulate", traced (fn note => Vector.tabulate (Vector.maxLen + 1, note))),
    ("Array.tabulate", traced (fn note => Array.tabulate (~1, note))),
    ("overlapping copy", fn () =>
      (ArraySlice.copy {src = ArraySlice.slice (array, 0, SOME 3), dst = array, di = 1};
       ints (Array.toList array))),
    ("ragged", done (fn () => Array2.fromList [[1], [1, 2]])),
    ("by columns", traced (fn note => Array2.appi Array2.ColMajor (note o #3) (region (0, 1)))),
    ("region beyond", traced (fn note => Array2.appi Array2.RowMajor (note o #3) (region (0, 2)))),
    ("Array2.copy", traced (fn note =>
      (Array2.copy {src = region (0, 0), dst = table, dst_row = 0, dst_col = 1};
       Array2.app Array2.RowMajor note table))),
    ("packString", fn () =>
      let val bytes = Word8Array.array (3, 0w46)
      in
        Byte.packString (bytes, 1, Substring.extract ("abc", 1, NONE));
        Byte.unpackString (Word8ArraySlice.full bytes)
      end)]
  end

fun scanned text =
  (String.toString text, fn () =>
     String.concatWith " | " [
       maybe Char.toString (Char.fromString text),
       maybe String.toString (String.fromString text),
       maybe Char.toString (Char.fromCString text),
       maybe String.toString (String.fromCString text)])

val literals = ["", "\"", "\\u0041", "\\ \n\\a", "a\\q", "\\^A", "\\x41g", "\\256", "\\400"]

fun text () = app say (map scanned literals @ [
  ("toCString", fn () => String.toCString "\001\n\127\200?'"),
  ("Bool prefix", fn () => maybe truth (Bool.fromString " trueish")),
  ("triml", done (fn () => Substring.triml ~1 (Substring.full "a"))),
  ("trimr", done (fn () => Substring.trimr ~1 (Substring.full "a"))),
  ("extract", done (fn () => String.extract ("a", 2, NONE))),
  ("span", done (fn () => Substring.span (Substring.full "a", Substring.full "b"))),
  ("isCntrl", fn () => truth (Char.isCntrl (chr 200))),
  ("exnName", fn () => exnName Option.Option),
  ("exnMessage", fn () => String.concatWith "; " (map exnMessage [Bind, Size, Domain, Empty])),
  ("of Io", fn () => exnMessage (IO.Io {name = "n", function = "f", cause = Fail "x"})),
  ("of SysErr", fn () => exnMessage (OS.SysErr ("no", NONE)))])

fun main () = (lists (); sequences (); text ())
val _ = RunCML.doit (main, NONE)
