(* Streams on strings and channels, at both levels, shared by two threads. *)
structure S = TextIO.StreamIO
fun main () = let
  val lines : string CML.chan = CML.channel ()
  val (out, from) = (TextIO.openChanOut lines, TextIO.openChanIn lines)
  val source = TextIO.openString "one\ntwo\n3 four"
  fun copy () =
    case TextIO.inputLine source of
      SOME line => (TextIO.outputSubstr (out, Substring.full line); copy ())
    | NONE => TextIO.closeOut out
  val wrapped = TextIO.mkOutstream (TextIO.getOutstream TextIO.stdOut)
  fun say text = TextIO.output (wrapped, text ^ "\n")
  in
    CML.spawn copy;
    say (valOf (TextIO.inputLine from));
    say (#1 (valOf (CML.sync (S.inputLineEvt (TextIO.getInstream from)))));
    say (CML.sync (TextIO.inputNEvt (from, 4)));
    say (Int.toString (valOf (TextIO.scanStream (Int.scan StringCvt.DEC) from)));
    TextIO.closeIn from;
    say (Bool.toString (TextIO.endOfStream from));
    (TextIO.output (out, "late") handle failure => say (exnMessage failure));
    RunCML.shutdown OS.Process.success
  end
val _ = RunCML.doit (main, NONE)
