(* `Format.format` raises for a bad template at once, and for a bad item later. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  let val c = CML.channel () (* expect: one-to-one *) in
    drain c;
    ignore (Format.format "%") handle Option => CML.send (c, 1);
    ignore (Format.format "%d" [Format.STR ""]) handle Format.BadFmtList => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
