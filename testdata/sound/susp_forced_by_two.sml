(* Two threads that force a suspension at once both run its thunk. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: fan-in *)
  val s = SMLofNJ.Susp.delay (fn () => CML.send (c, 1))
  in CML.spawn (fn () => SMLofNJ.Susp.force s); CML.spawn (fn () => SMLofNJ.Susp.force s);
     drain c
  end
val _ = RunCML.doit (main, NONE)
