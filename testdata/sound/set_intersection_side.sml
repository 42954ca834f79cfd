(* Of two equal items, the intersection of binary sets keeps the right one. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure Key = struct
  type ord_key = int * int CML.chan
  fun compare ((a, _) : ord_key, (b, _) : ord_key) = Int.compare (a, b)
end
fun twice (_, c) = (CML.send (c, 1); CML.send (c, 2))
structure S = BinarySetFn (Key)
fun main () =
  let
    val a = CML.channel ()
    val b = CML.channel () (* expect: one-to-one *)
  in drain a; drain b; S.app twice (S.intersection (S.singleton (1, a), S.singleton (1, b))) end
val _ = RunCML.doit (main, NONE)
