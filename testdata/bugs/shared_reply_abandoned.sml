(* The oracle answers on one standing channel, and its client has timed out. *)
fun main () = let
  val questions = CML.channel ()
  val answers = CML.channel ()
  fun oracle () = (CML.send (answers, CML.recv questions + 1); oracle ()) (* blocks *)
  in
    CML.spawn oracle;
    CML.send (questions, 41);
    CML.select [
      CML.wrap (CML.recvEvt answers, ignore),
      CML.timeOutEvt (Time.fromMilliseconds 5)]
  end
val _ = RunCML.doit (main, NONE)
