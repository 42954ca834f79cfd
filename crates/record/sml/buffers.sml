(* Mailboxes, ivars and mvars, with a record of each put and each offer to take or to read.
   Each has the real one inside, for the libraries that want it. *)
structure CmlTopoBuffers = struct
  datatype 'a mbox = Mbox of CmlTopoLedger.channel * 'a Mailbox.mbox
end

structure CmlTopoMailbox : sig
  include MAILBOX
  val resetMbox : 'a mbox -> unit
end = struct
  structure Syncs = CmlTopoSyncs

  datatype mbox = datatype CmlTopoBuffers.mbox

  fun mailbox () = Mbox (Syncs.create CmlTopoLedger.Mailbox, Mailbox.mailbox ())
  fun sameMailbox (Mbox (_, one), Mbox (_, other)) = Mailbox.sameMailbox (one, other)
  fun resetMbox (Mbox (_, real)) = Mailbox.resetMbox real

  fun send (Mbox (entry, real), message) = Syncs.put entry Mailbox.send (real, message)
  fun recv (Mbox (entry, real)) = Syncs.receive entry Mailbox.recv real
  fun recvEvt (Mbox (entry, real)) = Syncs.receiveEvt (entry, Mailbox.recvEvt real)
  fun recvPoll (Mbox (entry, real)) = Syncs.receivePoll entry Mailbox.recvPoll real
end

structure CmlTopoSyncVar :> SYNC_VAR = struct
  structure Ledger = CmlTopoLedger
  structure Syncs = CmlTopoSyncs
  structure Threads = CmlTopoThreads

  type 'a ivar = Ledger.channel * 'a SyncVar.ivar
  type 'a mvar = Ledger.channel * 'a SyncVar.mvar
  exception Put = SyncVar.Put

  fun iVar () = (Syncs.create Ledger.IVar, SyncVar.iVar ())
  fun sameIVar ((_, one), (_, other)) = SyncVar.sameIVar (one, other)
  fun iPut ((entry, real), value) = Syncs.put entry SyncVar.iPut (real, value)
  fun iGet (entry, real) = Syncs.receive entry SyncVar.iGet real
  fun iGetEvt (entry, real) = Syncs.receiveEvt (entry, SyncVar.iGetEvt real)
  fun iGetPoll (entry, real) = Syncs.receivePoll entry SyncVar.iGetPoll real

  fun mVar () = (Syncs.create Ledger.MVar, SyncVar.mVar ())
  fun sameMVar ((_, one), (_, other)) = SyncVar.sameMVar (one, other)
  fun mPut ((entry, real), value) = Syncs.put entry SyncVar.mPut (real, value)

  (* The creation is the site of the first put too. *)
  fun mVarInit value =
    let
      val thread = Threads.self ()
      val site = Threads.takeSite thread
      val entry = Ledger.create (Ledger.MVar, site)
    in
      Ledger.offer (Threads.lineage thread, site, Ledger.Alone) [(entry, Ledger.Send)];
      (entry, SyncVar.mVarInit value)
    end

  fun mTake (entry, real) = Syncs.receive entry SyncVar.mTake real
  fun mTakeEvt (entry, real) = Syncs.receiveEvt (entry, SyncVar.mTakeEvt real)
  fun mTakePoll (entry, real) = Syncs.receivePoll entry SyncVar.mTakePoll real
  fun mGet (entry, real) = Syncs.receive entry SyncVar.mGet real
  fun mGetEvt (entry, real) = Syncs.receiveEvt (entry, SyncVar.mGetEvt real)
  fun mGetPoll (entry, real) = Syncs.receivePoll entry SyncVar.mGetPoll real

  fun both entry = [(entry, Ledger.Receive), (entry, Ledger.Send)]

  fun mSwap ((entry, real), value) =
    Syncs.delivered entry (Syncs.blocking (both entry) SyncVar.mSwap (real, value))
  fun mSwapEvt ((entry, real), value) =
    Syncs.offering (both entry, CML.wrap (SyncVar.mSwapEvt (real, value), Syncs.delivered entry))
end
