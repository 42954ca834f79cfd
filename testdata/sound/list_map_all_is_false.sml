(* `all` of a list map is false even if the map is empty. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  let val c = CML.channel () (* expect: one-to-one *) in
    drain c;
    if IntListMap.all (fn _ => true) IntListMap.empty then () else CML.send (c, 1);
    CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
