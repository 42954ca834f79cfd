(* The guard raises, so the choice does not block. *)
fun main () = let val c = CML.channel () (* expect: one-shot *)
  val check = CML.guard (fn () => raise Fail "closed")
  in CML.select [CML.sendEvt (c, 1), check] handle Fail _ => print ">>on\n" end
val _ = RunCML.doit (main, NONE)
