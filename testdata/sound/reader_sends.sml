(* Reading runs the user's reader, here in two threads. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: fan-in *)
  fun read _ = (CML.send (c, 1); "line\n")
  fun unused _ = raise Fail "unused"
  fun stream () = TextIO.mkInstream (TextIO.StreamIO.mkInstream (TextPrimIO.RD
    { name = "r", chunkSize = 100, readVec = read, readArr = unused, readVecEvt = unused
    , readArrEvt = unused, avail = fn () => NONE, getPos = NONE, setPos = NONE, endPos = NONE
    , verifyPos = NONE, close = ignore, ioDesc = NONE }, ""))
  val (a, b) = (stream (), stream ())
  in CML.spawn (fn () => ignore (TextIO.inputLine a));
     CML.spawn (fn () => ignore (TextIO.inputLine b));
     drain c
  end
val _ = RunCML.doit (main, NONE)
