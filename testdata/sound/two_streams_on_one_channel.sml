(* Each stream on a channel has a thread of its own. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: fan-in *)
  val (a, b) = (TextIO.openChanOut c, TextIO.openChanOut c)
  in TextIO.output (a, "a"); TextIO.output (b, "b"); drain c
  end
val _ = RunCML.doit (main, NONE)
