(* The mirrors answer into a mailbox. *)
fun main () = let
  val answers = Mailbox.mailbox ()
  fun mirror name () = Mailbox.send (answers, name)
  in
    CML.spawn (mirror "north");
    CML.spawn (mirror "south");
    print (Mailbox.recv answers ^ "\n")
  end
val _ = RunCML.doit (main, NONE)
