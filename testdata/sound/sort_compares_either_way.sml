(* A sort may give its test the later item first. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  let
    val a = CML.channel () (* expect: one-to-one *)
    val b = CML.channel () (* expect: one-to-one *)
    fun isGreater (first, second) = (CML.send (first, 1); CML.send (second, 2); false)
  in drain a; drain b; ignore (ListMergeSort.sort isGreater [a, b, a, b]) end
val _ = RunCML.doit (main, NONE)
