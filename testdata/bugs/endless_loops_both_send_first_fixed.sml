(* The second loop receives first. *)
fun main () = let
  val east = CML.channel ()
  val west = CML.channel ()
  fun ferry () = (CML.send (east, ()); CML.recv west; ferry ())
  fun barge () = (CML.recv east; CML.send (west, ()); barge ())
  in
    CML.spawn ferry;
    ignore (CML.spawn barge)
  end
val _ = RunCML.doit (main, NONE)
