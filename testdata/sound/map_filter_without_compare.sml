(* A red-black map filters without comparing keys, so what follows is reached. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
val isFilling = ref true
structure M = RedBlackMapFn (
  type ord_key = int
  fun compare keys = if !isFilling then Int.compare keys else raise Domain)
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val map = M.insert (M.singleton (1, ()), 2, ())
  in drain c; isFilling := false; M.filter (fn _ => true) map; CML.send (c, 1); CML.send (c, 2) end
val _ = RunCML.doit (main, NONE)
