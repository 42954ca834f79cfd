(* `Int32.toInt` raises `Overflow` where `int` has 31 bits, so the handler sends too. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  in drain c; (CML.send (c, 1); ignore (Int32.toInt 2000000000)) handle Overflow => CML.send (c, 2) end
val _ = RunCML.doit (main, NONE)
