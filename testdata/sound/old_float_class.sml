(* In SML/NJ 110.79, `NAN` carries a mode, so the first rule can match. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  case Real.class (0.0 / 0.0) of
    IEEEReal.NAN IEEEReal.QUIET =>
      let val c = CML.channel () (* expect: one-shot *)
      in drain c; CML.send (c, 1) end
  | _ => ()
val _ = RunCML.doit (main, NONE)
