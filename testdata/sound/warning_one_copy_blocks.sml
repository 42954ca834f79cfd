(* Only one application of the functor blocks, so the send does not block in every run. *)
functor Offer (val otherwise : unit CML.event) = struct
  val c : int CML.chan = CML.channel () (* expect: one-shot *)
  fun offer () = CML.select [CML.sendEvt (c, 1), otherwise]
end
structure Patient = Offer (val otherwise = CML.never)
structure Hasty = Offer (val otherwise = CML.alwaysEvt ())
fun main () = (Hasty.offer (); if null (CommandLine.arguments ()) then () else Patient.offer ())
val _ = RunCML.doit (main, NONE)
