open SyncVar
fun start f = ignore (CML.spawn f)

val inbox = Mailbox.mailbox () (* expect: fan-in *)
val _ = List.app (fn n => start (fn () => Mailbox.send (inbox, n))) [1, 2]
val _ = Mailbox.recv inbox + Mailbox.recv inbox

val jobs = Mailbox.mailbox () (* expect: fan-out *)
val _ = (start (fn () => Mailbox.recv jobs), start (fn () => Mailbox.recv jobs))
val _ = (Mailbox.send (jobs, ()), Mailbox.send (jobs, ()))

(* A thread may send to itself, and nobody has to receive. *)
val own = Mailbox.mailbox () (* expect: one-to-one *)
val _ = (Mailbox.send (own, 1); Mailbox.send (own, 2); Mailbox.recv own; Mailbox.recvPoll own)
val unread = Mailbox.mailbox () (* expect: one-shot *)
val _ = Mailbox.send (unread, 1)

fun future f =
  let val result = iVar () (* expect: one-shot *)
  in start (fn () => iPut (result, f ())); result end
val _ = iGet (future (fn () => 1)) + iGet (future (fn () => 2))

(* A put that raises `Put` counts. *)
val first = iVar () (* expect: fan-in *)
fun offer n = start (fn () => iPut (first, n) handle Put => ())
val _ = (offer 1; offer 2; iGet first)

(* So does the put of `mVarInit`, and `mSwap` is both a send and a receive. *)
val constant = mVarInit 1 (* expect: one-shot *)
val _ = mGet constant
val counter = mVarInit 0 (* expect: one-to-one *)
val _ = mPut (counter, mTake counter + 1)
val latest = mVarInit 0 (* expect: many-to-many *)
val _ = (start (fn () => ignore (mSwap (latest, 1))); mSwap (latest, 2))

fun never () = iVar () : int ivar (* expect: unreached *)
