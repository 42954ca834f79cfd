(* The sensors send to a mailbox. *)
fun main () = let
  val slot = Mailbox.mailbox ()
  fun display () = (print (Mailbox.recv slot); display ())
  fun sensor text () = Mailbox.send (slot, text)
  in
    CML.spawn display;
    CML.spawn (sensor "wet\n");
    ignore (CML.spawn (sensor "cold\n"))
  end
val _ = RunCML.doit (main, NONE)
