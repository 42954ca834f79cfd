(* `open` hides a name if, and only if, the structure has it. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun toList c = (CML.send (c, 1); CML.send (c, 2))
fun update (_, _, _) = []
fun main () =
  let
    val a = CML.channel () (* expect: one-to-one *)
    val b = CML.channel () (* expect: one-to-one *)
  in
    drain a; drain b;
    let open VectorSlice in toList a end;
    let open List in app toList (update ([a], 0, b)) end
  end
val _ = RunCML.doit (main, NONE)
