(* Harmless library calls: a printer setting, random numbers and Format.
   There must be no warning, `check` and `run` must work, and `rolls` must be one-shot. *)
val _ = Control.Print.printDepth := 20
fun game () =
  let val dice = Random.rand (3, 14)
      val rolls = CML.channel ()
  in CML.spawn (fn () => CML.send (rolls, Random.randRange (1, 6) dice));
     print (Format.format "rolled %d\n" [Format.INT (CML.recv rolls)])
  end
val _ = RunCML.doit (game, NONE)
