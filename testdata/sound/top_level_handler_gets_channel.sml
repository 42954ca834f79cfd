(* MLton's top-level handler gets the program's own exception, with the channel inside it. *)
exception Carry of int CML.chan
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
val c : int CML.chan = CML.channel () (* expect: one-to-one *)
fun talk d = ignore (RunCML.doit (fn () => (drain d; CML.send (d, 1); CML.send (d, 2)), NONE))
fun fail () = raise Carry c
val () = MLton.Exn.setTopLevelHandler (fn Carry d => talk d | _ => ())
val () = fail ()
