(* `flushOut` raises Io when the writer fails. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
exception Full
fun full _ = raise Full
fun stream mode = TextIO.StreamIO.mkOutstream (TextPrimIO.WR
  { name = "w", chunkSize = 100, writeVec = full, writeArr = full, writeVecEvt = full
  , writeArrEvt = full, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
  , close = ignore, ioDesc = NONE }, mode)
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val out = TextIO.mkOutstream (stream IO.BLOCK_BUF)
  in drain c; TextIO.output (out, "x");
     (CML.send (c, 1); TextIO.flushOut out) handle IO.Io _ => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
