(* CML, with a record of each offer. *)
structure CmlTopoChannels = struct
  datatype 'a chan = Chan of CmlTopoLedger.channel * 'a CML.chan
end

structure CmlTopoCML : CML = struct
  structure Real = CML
  structure Ledger = CmlTopoLedger
  structure Syncs = CmlTopoSyncs
  structure Threads = CmlTopoThreads

  open Real
  datatype chan = datatype CmlTopoChannels.chan

  (* CML itself would hang as soon as that thread waits or ends. *)
  fun spawnAt (site, body) argument =
    if RunCML.isRunning () then Real.spawnc (Threads.child (site, body)) argument
    else raise Fail "a thread is spawned outside RunCML.doit"
  fun spawnc body = spawnAt (Threads.takeSite (Threads.self ()), body)
  fun spawn body = spawnc body ()
  fun exit () = (Threads.finish (); Real.exit ())

  fun wrap (event, wrapper) = Real.wrap (event, fn result => wrapper (Syncs.awake result))
  fun wrapHandler (event, handler) = Real.wrapHandler (Syncs.waking event, handler o Syncs.awake)
  fun alwaysEvt result = Syncs.waking (Real.alwaysEvt result)
  fun joinEvt thread = Syncs.awaiting ("join", Real.joinEvt thread)
  fun timeOutEvt delay = Syncs.waking (Real.timeOutEvt delay)
  fun atTimeEvt time = Syncs.waking (Real.atTimeEvt time)

  (* A guard may sync, raise, or return twice. The sync around it goes on from where it was. *)
  fun aside makeEvent argument =
    let
      val gathering = Threads.gathering (Threads.self ())
      val around = !gathering before gathering := NONE
      val event = makeEvent argument
    in Threads.gathering (Threads.self ()) := around; event end

  fun guard makeEvent = Real.guard (aside makeEvent)
  fun withNack makeEvent =
    Real.withNack (fn nack => aside makeEvent (Syncs.awaiting ("nack", nack)))

  fun choose (events as _ :: _ :: _) =
        Real.guard (fn () => (Syncs.noteChoice (); Real.choose events))
    | choose events = Real.choose events

  val sync = Syncs.sync
  fun select events = sync (choose events)

  fun channel () = Chan (Syncs.create Ledger.Channel, Real.channel ())
  fun sameChannel (Chan (_, one), Chan (_, other)) = Real.sameChannel (one, other)

  fun send (Chan (entry, real), message) =
    Syncs.blocking [(entry, Ledger.Send)] Real.send (real, message)
  fun sendEvt (Chan (entry, real), message) =
    Syncs.offering ([(entry, Ledger.Send)], Real.sendEvt (real, message))
  fun sendPoll (Chan (entry, real), message) =
    Syncs.polling (entry, Ledger.Send) Real.sendPoll (real, message)

  fun recv (Chan (entry, real)) = Syncs.receive entry Real.recv real
  fun recvEvt (Chan (entry, real)) = Syncs.receiveEvt (entry, Real.recvEvt real)
  fun recvPoll (Chan (entry, real)) = Syncs.receivePoll entry Real.recvPoll real
end
