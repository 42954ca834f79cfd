(* All traffic goes through mailboxes.
   `inbox` must be listed as fan-in, and the receive on `receipts` must get `unsent-receive`. *)
fun depot () =
  let val inbox : int Mailbox.mbox = Mailbox.mailbox ()
      val receipts : unit Mailbox.mbox = Mailbox.mailbox ()
      fun courier parcel = ignore (CML.spawn (fn () => Mailbox.send (inbox, parcel)))
  in List.app courier [1, 2];
     print (Int.toString (Mailbox.recv inbox + Mailbox.recv inbox) ^ "\n");
     Mailbox.recv receipts
  end
val _ = RunCML.doit (depot, NONE)
