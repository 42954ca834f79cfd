(* Streams on channels, and the events of input streams. *)
fun say text = TextIO.print (text ^ "\n")
fun shown line = getOpt (line, "<end>")

fun writing () = let
  val ch : string CML.chan = CML.channel ()
  val out = TextIO.openChanOut ch
  val writer = CML.spawn (fn () =>
    (TextIO.output (out, "hi"); TextIO.output (out, ""); TextIO.output1 (out, #"!");
     TextIO.flushOut out))
  in say (CML.recv ch); say (CML.recv ch); CML.sync (CML.joinEvt writer) end

fun reading () = let
  val ch : string CML.chan = CML.channel ()
  val stream = TextIO.openChanIn ch
  fun feed pieces = CML.spawn (fn () => app (fn piece => CML.send (ch, piece)) pieces)
  in
    feed ["on", "", "e\ntw", "o\n"];
    TextIO.print (shown (TextIO.inputLine stream));
    say (CML.sync (TextIO.inputNEvt (stream, 3)));
    say (Char.toString (valOf (CML.sync (TextIO.input1Evt stream))));
    say (CML.select [TextIO.inputEvt stream, CML.alwaysEvt "nothing yet"]);
    feed ["kept"];
    say (CML.sync (TextIO.inputEvt stream))
  end

fun main () = (writing (); reading (); RunCML.shutdown OS.Process.success)
val _ = RunCML.doit (main, NONE)
