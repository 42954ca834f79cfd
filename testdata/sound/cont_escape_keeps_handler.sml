(* After `Cont.escape`, an exception goes to the handler around the escape. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val d = CML.channel ()
  val _ = (drain c; CML.spawn (fn () => (CML.send (c, 1); CML.recv d; CML.send (c, 2))))
  fun jump k = SMLofNJ.Cont.escape k () handle Div => (CML.send (d, ()); CML.exit ())
  in SMLofNJ.Cont.capture jump; raise Div
  end
val _ = RunCML.doit (main, NONE)
