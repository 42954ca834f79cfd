(* The cause of Io may be an exception of the user's writer. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
exception Full
fun full _ = raise Full
fun stream mode = TextIO.StreamIO.mkOutstream (TextPrimIO.WR
  { name = "w", chunkSize = 100, writeVec = full, writeArr = full, writeVecEvt = full
  , writeArrEvt = full, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
  , close = ignore, ioDesc = NONE }, mode)
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val out = TextIO.mkOutstream (stream IO.NO_BUF)
  in drain c;
     (CML.send (c, 1); TextIO.output (out, "x")) handle IO.Io {cause = Full, ...} => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
