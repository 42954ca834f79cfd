(* The sample is collected. *)
fun clock () = (CML.sync (CML.timeOutEvt (Time.fromSeconds 1)); clock ())
fun sample () = let
  val reading = CML.channel ()
  fun probe () = CML.send (reading, 20)
  in CML.spawn probe; reading end
fun main () = (CML.spawn clock; ignore (CML.recv (sample ())))
val _ = RunCML.doit (main, NONE)
