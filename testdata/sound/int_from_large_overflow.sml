(* `Int.fromLarge` raises `Overflow`, so the handler sends too. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val big = IntInf.pow (10, 30)
  in drain c; (CML.send (c, 1); ignore (Int.fromLarge big)) handle Overflow => CML.send (c, 2) end
val _ = RunCML.doit (main, NONE)
