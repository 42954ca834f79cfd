(* A standard stream that is redirected to a channel sends on it. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val old = TextIO.getOutstream TextIO.stdErr
  in drain c; TextIO.setOutstream (TextIO.stdErr, TextIO.getOutstream (TextIO.openChanOut c));
     TextIO.output (TextIO.stdErr, "a"); TextIO.output (TextIO.stdErr, "b");
     TextIO.setOutstream (TextIO.stdErr, old)
  end
val _ = RunCML.doit (main, NONE)
