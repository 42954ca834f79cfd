(* All that the recording copy of a program names. *)
structure CmlTopo = struct
  (* Tells an operation of CML its site. *)
  fun at (site : int) (operation : 'a -> 'b) (argument : 'a) : 'b =
    (CmlTopoThreads.setSite (CmlTopoThreads.self (), site); operation argument)

  fun barrierAt (site : int) (wait : 'a -> 'b) : 'a -> 'b =
    at site (CmlTopoSyncs.waitingFor "barrier" wait)

  (* For a function that ends the program. *)
  val leaving : ('a -> 'b) -> 'a -> 'b = CmlTopoRunCML.leaving

  fun toReal (CmlTopoChannels.Chan (entry, real) : 'a CmlTopoCML.chan) : 'a CML.chan =
    (CmlTopoLedger.handOver entry; real)

  structure CML = CmlTopoCML
  structure RunCML = CmlTopoRunCML
  structure Mailbox = CmlTopoMailbox
  structure SyncVar = CmlTopoSyncVar

  (* For `utilities.sml`. *)
  structure Ledger = CmlTopoLedger
  structure Syncs = CmlTopoSyncs
end
