(* MLton's `exnMessage` gives the exception, raised or not, to the program's messagers. *)
exception Carry of int CML.chan
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  in drain c; CML.send (c, 1);
     MLton.Exn.addExnMessager (fn Carry d => (CML.send (d, 2); NONE) | _ => NONE);
     ignore (exnMessage (Carry c))
  end
val _ = RunCML.doit (main, NONE)
