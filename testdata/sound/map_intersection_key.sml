(* Of two equal keys, the intersection of binary maps of one size keeps the right one. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure Key = struct
  type ord_key = int * int CML.chan
  fun compare ((a, _) : ord_key, (b, _) : ord_key) = Int.compare (a, b)
end
fun twice (_, c) = (CML.send (c, 1); CML.send (c, 2))
structure M = BinaryMapFn (Key)
fun main () =
  let
    val a = CML.channel ()
    val b = CML.channel () (* expect: one-to-one *)
    val both = M.intersectWith ignore (M.singleton ((1, a), ()), M.singleton ((1, b), ()))
  in drain a; drain b; app twice (M.listKeys both) end
val _ = RunCML.doit (main, NONE)
