(* Two workers share one stop message, so the foreman never sees both end. *)
fun main () = let
  val jobs = Mailbox.mailbox ()
  fun worker () = case Mailbox.recv jobs of SOME job => (print job; worker ()) | NONE => ()
  val workers = [CML.spawn worker, CML.spawn worker]
  fun await worker = CML.sync (CML.joinEvt worker) (* blocks *)
  fun foreman () = (List.app await workers; print "all done\n")
  in
    CML.spawn foreman;
    Mailbox.send (jobs, SOME "dig\n");
    Mailbox.send (jobs, NONE)
  end
val _ = RunCML.doit (main, NONE)
