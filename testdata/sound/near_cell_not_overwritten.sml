(* A cell is read twice, and what is emptied in between is another one. *)
fun answer c = CML.send (c, ())
fun poll (cell, other) = let val found = !cell in other := NONE; Option.app answer found end
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val cell = ref NONE
    val other = ref NONE
  in
    CML.spawn (drain c);
    cell := SOME c;
    poll (cell, other);
    poll (cell, other)
  end
val _ = RunCML.doit (main, NONE)
