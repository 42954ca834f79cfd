(* What is stored before a spawn is used after it, and so competes with the child. *)
fun answer c = CML.send (c, ())
fun take cell = let val found = !cell in cell := NONE; Option.app answer found end
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: fan-in *)
    val cell = ref NONE
  in
    CML.spawn (drain c);
    cell := SOME c;
    CML.spawn (fn () => answer c);
    take cell
  end
val _ = RunCML.doit (main, NONE)
