(* An element of a vector is read by its index, and again by a loop. *)
fun answer c = CML.send (c, ())
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val all = Vector.fromList [c]
  in
    CML.spawn (drain c);
    answer (Vector.sub (all, 0));
    Vector.app answer all
  end
val _ = RunCML.doit (main, NONE)
