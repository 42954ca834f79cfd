(* `IntInf.maxInt` is `NONE`, so the second rule runs. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  case IntInf.maxInt of
    SOME _ => ()
  | NONE => let val c = CML.channel () (* expect: one-shot *)
            in drain c; CML.send (c, 1) end
val _ = RunCML.doit (main, NONE)
