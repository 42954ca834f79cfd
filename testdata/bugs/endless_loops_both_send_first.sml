(* Two loops that never end each send before they receive. *)
fun main () = let
  val east = CML.channel ()
  val west = CML.channel ()
  fun ferry () = (CML.send (east, ()); CML.recv west; ferry ()) (* blocks *)
  fun barge () = (CML.send (west, ()); CML.recv east; barge ()) (* blocks *)
  in
    CML.spawn ferry;
    ignore (CML.spawn barge)
  end
val _ = RunCML.doit (main, NONE)
