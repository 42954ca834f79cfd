(* A function that a run cannot do still raises the exceptions of its structure. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  let val c = CML.channel () (* expect: one-to-one *) in
    drain c;
    ignore (Base64.decodeStrict "****") handle Base64.Invalid _ => CML.send (c, 1);
    ignore (UTF8.size "\200") handle UTF8.Incomplete => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
