(* Only the first mirror to answer is heard, and the other is left sending. *)
fun main () = let
  val answers = CML.channel ()
  fun mirror name () = CML.send (answers, name) (* blocks *)
  in
    CML.spawn (mirror "north");
    CML.spawn (mirror "south");
    print (CML.recv answers ^ "\n")
  end
val _ = RunCML.doit (main, NONE)
