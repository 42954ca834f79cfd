(* A channel reaches a handler inside the cause of Io. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  exception Full of int CML.chan
  fun full _ = raise Full c
  fun stream mode = TextIO.StreamIO.mkOutstream (TextPrimIO.WR
    { name = "w", chunkSize = 100, writeVec = full, writeArr = full, writeVecEvt = full
    , writeArrEvt = full, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
    , close = ignore, ioDesc = NONE }, mode)
  val old = TextIO.getOutstream TextIO.stdErr
  in drain c; CML.send (c, 1); TextIO.setOutstream (TextIO.stdErr, stream IO.NO_BUF);
     TextIO.output (TextIO.stdErr, "x")
       handle IO.Io {cause = Full d, ...} =>
         (TextIO.setOutstream (TextIO.stdErr, old); CML.send (d, 2))
  end
val _ = RunCML.doit (main, NONE)
