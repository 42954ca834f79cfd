(* Two threads take from one cell, and both may read before either empties it. *)
fun answer c = CML.send (c, ())
fun take cell =
  let val found = !cell in CML.yield (); cell := NONE; Option.app answer found end
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: fan-in *)
    val cell = ref NONE
  in
    CML.spawn (drain c);
    cell := SOME c;
    CML.spawn (fn () => take cell);
    take cell
  end
val _ = RunCML.doit (main, NONE)
