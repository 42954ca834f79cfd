(* One function plays two roles, and a constant chooses. *)
fun main () = let val c = CML.channel () (* expect: one-shot *)
  fun player isServer = if isServer then CML.send (c, 1) else ignore (CML.recv c)
  in CML.spawn (fn () => player true); player false end
val _ = RunCML.doit (main, NONE)
