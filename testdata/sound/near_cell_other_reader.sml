(* One thread reads a cell, but not the one that writes it. *)
fun answer c = CML.send (c, ())
fun take cell = let val found = !cell in cell := NONE; Option.app answer found end
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: fan-in *)
    val cell = ref NONE
    val stored = CML.channel ()
  in
    CML.spawn (drain c);
    CML.spawn (fn () => (CML.recv stored; take cell));
    answer c;
    cell := SOME c;
    CML.send (stored, ())
  end
val _ = RunCML.doit (main, NONE)
