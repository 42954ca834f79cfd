(* Opening a structure of the Basis hides none of the functions before it. *)
fun serve c = (CML.recv c : int; serve c)
open Date
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  in CML.spawn (fn () => serve c); CML.send (c, 1); CML.send (c, 2) end
val _ = RunCML.doit (main, NONE)
