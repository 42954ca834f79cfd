(* An exception leaves between the read of a cell and its overwrite. *)
fun answer c = CML.send (c, ())
fun poll (cell, n) =
  let val found = !cell in Option.app answer found; ignore (1 div n); cell := NONE end
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val cell = ref NONE
  in
    CML.spawn (drain c);
    cell := SOME c;
    poll (cell, 0) handle Div => ();
    poll (cell, 1)
  end
val _ = RunCML.doit (main, NONE)
