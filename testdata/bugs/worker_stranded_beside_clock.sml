(* A sample is never collected, in a program whose clock ticks for ever. *)
fun clock () = (CML.sync (CML.timeOutEvt (Time.fromSeconds 1)); clock ())
fun sample () = let
  val reading = CML.channel ()
  fun probe () = CML.send (reading, 20) (* blocks *)
  in CML.spawn probe; reading end
fun main () = (CML.spawn clock; ignore (sample ()))
val _ = RunCML.doit (main, NONE)
