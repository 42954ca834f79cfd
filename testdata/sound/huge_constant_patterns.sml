(* Constants beyond 64 bits differ from each other, so the second rule can match. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun pick (100000000000000000000 : IntInf.int) = ()
  | pick 200000000000000000000 = let val c = CML.channel () (* expect: one-shot *)
      in drain c; CML.send (c, 1) end
  | pick _ = ()
fun main () = pick (IntInf.pow (10, 20) * 2)
val _ = RunCML.doit (main, NONE)
