(* Writing, appending and reading text files, at both levels of streams. *)
structure S = TextIO.StreamIO
fun say text = TextIO.print (String.toString text ^ "\n")
fun shown text = getOpt (text, "<none>")
fun letter c = shown (Option.map str c)
fun contents path =
  let val file = TextIO.openIn path in TextIO.inputAll file before TextIO.closeIn file end

fun writing () = let
  val out = TextIO.openOut "notes"
  in
    TextIO.output (out, "12 ab\n");
    say (contents "notes");
    TextIO.flushOut out;
    say (contents "notes");
    TextIO.output1 (out, #"\255");
    TextIO.outputSubstr (out, Substring.triml 1 (Substring.full "xcd\n"));
    S.output (TextIO.getOutstream out, "\nsecond\n");
    TextIO.closeOut out;
    TextIO.closeOut out;
    let val more = TextIO.openAppend "notes"
    in TextIO.output (more, "last"); TextIO.closeOut more end;
    say (contents "notes")
  end

fun modes () = let
  val out = TextIO.openOut "log"
  fun setMode mode = S.setBufferMode (TextIO.getOutstream out, mode)
  fun write text = (TextIO.output (out, text); say (contents "log"))
  in
    setMode IO.LINE_BUF; write "a"; write "b\n"; write "c";
    setMode IO.NO_BUF; write "d";
    setMode IO.BLOCK_BUF; write "e\n"; write "";
    TextIO.closeOut out;
    TextIO.closeOut (TextIO.openOut "log");
    say (contents "log")
  end

fun reading () = let
  val file = TextIO.openIn "notes"
  in
    say (letter (TextIO.lookahead file));
    say (Int.toString (valOf (TextIO.canInput (file, 3))));
    say (Int.toString (valOf (TextIO.scanStream (Int.scan StringCvt.DEC) file)));
    say (Bool.toString (isSome (TextIO.scanStream (Int.scan StringCvt.DEC) file)));
    say (TextIO.inputN (file, 0) ^ TextIO.inputN (file, 2));
    say (shown (TextIO.inputLine file));
    say (letter (TextIO.input1 file));
    say (Bool.toString (TextIO.endOfStream file));
    List.tabulate (5, fn _ => say (shown (TextIO.inputLine file)));
    say (Bool.toString (TextIO.endOfStream file));
    say (letter (TextIO.input1 file) ^ letter (TextIO.lookahead file) ^ TextIO.input file);
    TextIO.closeIn file;
    TextIO.closeIn file
  end

fun functional () = let
  val file = TextIO.openIn "notes"
  val start = TextIO.getInstream file
  val (first, rest) = valOf (S.inputLine start)
  fun count (stream, n) =
    case S.inputLine stream of SOME (_, rest) => count (rest, n + 1) | NONE => n
  in
    say (first ^ #1 (S.inputN (rest, 3)) ^ #1 (S.inputN (start, 2)));
    say (Int.toString (count (start, 0)) ^ Bool.toString (S.endOfStream (#2 (S.inputAll rest))));
    say (TextIO.inputAll file);
    TextIO.setInstream (file, rest);
    say (TextIO.inputN (file, 100));
    say (shown (TextIO.inputLine (TextIO.mkInstream rest)));
    TextIO.setInstream (file, start);
    TextIO.closeIn file;
    say (TextIO.inputAll file);
    say (#1 (S.input rest))
  end

(* The end of a file is not for good. *)
fun growing () = let
  val out = TextIO.openOut "growing"
  val file = TextIO.openIn "growing"
  fun add text = (TextIO.output (out, text); TextIO.flushOut out)
  in
    say (TextIO.inputAll file); add "one"; say (TextIO.inputAll file);
    say (TextIO.inputAll file); add "two\n"; say (shown (TextIO.inputLine file))
  end

fun long () = let
  val out = TextIO.openOut "long"
  val line = CharVector.tabulate (5000, fn i => chr (97 + i mod 26)) ^ "\n"
  val _ = List.tabulate (40, fn _ => TextIO.output (out, line))
  val file = (TextIO.closeOut out; TextIO.openIn "long")
  fun same n = if TextIO.inputLine file = SOME line then same (n + 1) else n
  in
    say (Int.toString (size (TextIO.inputN (file, 20 * size line))));
    say (Int.toString (same 0))
  end

val _ = (writing (); modes (); reading (); functional (); growing (); long ())
