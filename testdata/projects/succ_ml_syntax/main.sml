(* A record pun, `do`, a digit separator and a line comment are read: `wire` is one-shot. *)
fun meter () =
  let val wire = CML.channel ()
      val volts = 1_000 (*) a line comment
      do ignore (CML.spawn (fn () => CML.send (wire, {volts})))
  in print (Int.toString (#volts (CML.recv wire)) ^ "\n") end
val _ = RunCML.doit (meter, NONE)
