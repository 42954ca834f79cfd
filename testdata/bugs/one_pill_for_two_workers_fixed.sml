(* Each worker gets a stop message. *)
fun main () = let
  val jobs = Mailbox.mailbox ()
  fun worker () = case Mailbox.recv jobs of SOME job => (print job; worker ()) | NONE => ()
  val workers = [CML.spawn worker, CML.spawn worker]
  fun await worker = CML.sync (CML.joinEvt worker)
  fun foreman () = (List.app await workers; print "all done\n")
  in
    CML.spawn foreman;
    Mailbox.send (jobs, SOME "dig\n");
    List.app (fn _ => Mailbox.send (jobs, NONE)) workers
  end
val _ = RunCML.doit (main, NONE)
