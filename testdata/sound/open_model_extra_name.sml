(* Only some versions of a set have `combineWith`, so `open` may leave the one above it. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun combineWith c = (CML.send (c, 1); CML.send (c, 2))
open IntBinarySet
fun main () =
  let val c = CML.channel () (* expect: one-to-one *)
  in drain c; combineWith c end
val _ = RunCML.doit (main, NONE)
