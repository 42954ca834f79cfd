(* The helpers of the models are in no structure, so `open` hides none of these. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun merge c = (CML.send (c, 1); CML.send (c, 2))
val make = merge and field = merge
open IntRedBlackMap HashTable Format
fun main () =
  let
    val a = CML.channel () (* expect: one-to-one *)
    val b = CML.channel () (* expect: one-to-one *)
    val c = CML.channel () (* expect: one-to-one *)
  in drain a; drain b; drain c; merge a; make b; field c end
val _ = RunCML.doit (main, NONE)
