(* `Fn` belongs to the Basis of current SML/NJ. `words` must be one-to-one. *)
fun talk () =
  let val words = CML.channel ()
  in CML.spawn (fn () => List.app (Fn.curry CML.send words) ["left\n", "right\n"]);
     print (CML.recv words); print (CML.recv words)
  end
val _ = RunCML.doit (talk, NONE)
