(* After `Cont.escape`, the handler around the escape gets the program's own exceptions too, with
   the channels inside them. *)
exception Carry of int CML.chan
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val d = CML.channel () (* expect: one-shot *)
  val _ = (drain c; CML.spawn (fn () => ignore (CML.recv d)))
  fun jump k =
    SMLofNJ.Cont.escape k () handle Carry e => (CML.send (e, 2); CML.send (d, ()); CML.exit ())
  in SMLofNJ.Cont.capture jump; CML.send (c, 1); raise Carry c
  end
val _ = RunCML.doit (main, NONE)
