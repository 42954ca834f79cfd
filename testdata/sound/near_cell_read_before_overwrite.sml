(* A call takes the contents of a cell that its caller has read and not yet emptied. *)
fun answer c = CML.send (c, ())
fun take cell = let val found = !cell in cell := NONE; Option.app answer found end
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val cell = ref NONE
  in
    CML.spawn (drain c);
    cell := SOME c;
    let val found = !cell in take cell; cell := NONE; Option.app answer found end
  end
val _ = RunCML.doit (main, NONE)
