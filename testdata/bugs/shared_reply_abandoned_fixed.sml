(* The oracle answers into a mailbox. *)
fun main () = let
  val questions = CML.channel ()
  val answers = Mailbox.mailbox ()
  fun oracle () = (Mailbox.send (answers, CML.recv questions + 1); oracle ())
  in
    CML.spawn oracle;
    CML.send (questions, 41);
    CML.select [
      CML.wrap (Mailbox.recvEvt answers, ignore),
      CML.timeOutEvt (Time.fromMilliseconds 5)]
  end
val _ = RunCML.doit (main, NONE)
