(* Mailboxes, variables, time-outs and output, among three workers. *)
fun main () = let
  val jobs : int Mailbox.mbox = Mailbox.mailbox ()
  val total = SyncVar.mVarInit 0
  val done : string CML.chan = CML.channel ()
  fun worker name () =
    CML.select
      [ CML.wrap (Mailbox.recvEvt jobs, fn n =>
          ( SyncVar.mPut (total, SyncVar.mTake total + n * n)
          ; TextIO.output (TextIO.stdOut, name ^ " took " ^ Int.toString n ^ "\n")
          ; TextIO.output1 (TextIO.stdErr, #".")
          ; TextIO.flushOut TextIO.stdOut
          ; worker name () ))
      , CML.wrap (CML.timeOutEvt (Time.fromMilliseconds 20), fn () => CML.send (done, name)) ]
  in
    app (fn name => ignore (CML.spawn (worker name))) ["a", "b", "c"];
    List.app (fn n => Mailbox.send (jobs, n)) (List.tabulate (12, fn i => i));
    OS.Process.sleep (Time.fromMilliseconds 1);
    List.app (fn _ => print (CML.recv done ^ "\n")) [1, 2, 3];
    print (Int.toString (SyncVar.mGet total) ^ "\n");
    OS.Process.exit OS.Process.success
  end
val _ = RunCML.doit (main, NONE)
