(* `closeOut` lets an exception of the writer's `close` through as it is. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
exception Full
fun full _ = raise Full
fun stream mode = TextIO.StreamIO.mkOutstream (TextPrimIO.WR
  { name = "w", chunkSize = 100, writeVec = full, writeArr = full, writeVecEvt = full
  , writeArrEvt = full, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
  , close = full, ioDesc = NONE }, mode)
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val out = TextIO.openOut "/dev/null"
  in drain c; TextIO.setOutstream (out, stream IO.NO_BUF);
     (CML.send (c, 1); TextIO.closeOut out) handle Full => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
