(* `open IEEEReal` makes `ZERO` a constructor, so the second rule can match. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
open IEEEReal
fun main () =
  case Real.class 1.0 of
    ZERO => ()
  | _ => let val c = CML.channel () (* expect: one-shot *)
         in drain c; CML.send (c, 1) end
val _ = RunCML.doit (main, NONE)
