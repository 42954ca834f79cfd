(* The guard ends the thread, so the choice does not block. *)
fun main () =
  let
    val c = CML.channel () (* expect: one-shot *)
    val leave = CML.guard (fn () => CML.exit ())
  in CML.select [CML.sendEvt (c, 1), leave] end
val _ = RunCML.doit (main, NONE)
