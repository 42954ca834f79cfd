(* SML/NJ looks `B` up after it has opened `A`, and the Definition before. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure A = struct structure B = struct fun f c = (CML.send (c, 1); CML.send (c, 2)) end end
structure B = struct fun f c = CML.send (c, 1) end
open A B
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  in drain c; f c end
val _ = RunCML.doit (main, NONE)
