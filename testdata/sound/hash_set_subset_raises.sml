(* In SML/NJ 110.79, `isSubset` of hash sets raises `Subscript` for a subset. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure S = HashSetFn (type hash_key = int val hashVal = Word.fromInt val sameKey = op =)
fun main () =
  let val c = CML.channel () (* expect: one-to-one *) in
    drain c;
    ignore (S.isSubset (S.mkEmpty 0, S.mkEmpty 0)) handle Subscript => CML.send (c, 1);
    CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
