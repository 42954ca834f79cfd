(* A binary map gives `compare` the stored key first when it inserts. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure M = BinaryMapFn (
  type ord_key = int CML.chan
  fun compare (first, _) = (CML.send (first, 1); CML.send (first, 2); LESS))
fun main () =
  let
    val stored = CML.channel () (* expect: one-to-one *)
    val new = CML.channel ()
  in drain stored; drain new; ignore (M.insert (M.singleton (stored, ()), new, ())) end
val _ = RunCML.doit (main, NONE)
