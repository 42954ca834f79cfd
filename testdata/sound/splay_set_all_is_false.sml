(* In SML/NJ 110.79, `all` of a splay set is false although every item fits. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure S = SplaySetFn (type ord_key = int val compare = Int.compare)
fun main () =
  let val c = CML.channel () (* expect: one-to-one *) in
    drain c;
    if S.all (fn _ => true) (S.singleton 1) then () else CML.send (c, 1);
    CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
