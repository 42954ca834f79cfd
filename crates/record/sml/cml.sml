(* CML, with a record of each offer. *)
structure CmlTopoChannels = struct
  datatype 'a chan = Chan of CmlTopoLedger.channel * 'a CML.chan
end

structure CmlTopoCML : CML = struct
  structure Real = CML
  structure Ledger = CmlTopoLedger
  structure Threads = CmlTopoThreads

  open Real
  datatype chan = datatype CmlTopoChannels.chan

  (* CML itself would hang as soon as that thread waits or ends. *)
  fun spawnc body argument =
    if RunCML.isRunning () then Real.spawnc (Threads.child body) argument
    else raise Fail "a thread is spawned outside RunCML.doit"
  fun spawn body = spawnc body ()
  fun exit () = (Threads.finish (); Real.exit ())

  (* Nothing may follow a sync, since a server may loop through its wrappers. So a wait ends in the
     innermost wrapper, or else at the thread's next operation. *)
  fun awake result = (Threads.wake (Threads.self ()); result)
  fun waking event = Real.wrap (event, awake)

  fun wrap (event, wrapper) = Real.wrap (event, fn result => wrapper (awake result))
  fun wrapHandler (event, handler) = Real.wrapHandler (waking event, handler o awake)
  fun alwaysEvt result = waking (Real.alwaysEvt result)
  fun joinEvt thread = waking (Real.joinEvt thread)
  fun timeOutEvt delay = waking (Real.timeOutEvt delay)
  fun atTimeEvt time = waking (Real.atTimeEvt time)

  (* A guard may sync, raise, or return twice. The sync around it goes on from where it was. *)
  fun aside makeEvent argument =
    let
      val gathering = Threads.gathering (Threads.self ())
      val around = !gathering before gathering := NONE
      val event = makeEvent argument
    in Threads.gathering (Threads.self ()) := around; event end

  fun guard makeEvent = Real.guard (aside makeEvent)
  fun withNack makeEvent = Real.withNack (aside makeEvent o waking)

  fun noteChoice () =
    let
      val gathering = Threads.gathering (Threads.self ())
      fun inChoice {site, offers, manner = _} =
        {site = site, offers = offers, manner = Ledger.InChoice}
    in gathering := Option.map inChoice (!gathering) end

  fun choose (events as _ :: _ :: _) = Real.guard (fn () => (noteChoice (); Real.choose events))
    | choose events = Real.choose events

  (* Without a gathering, it is a library that syncs. *)
  fun offering (offer, event) =
    Real.guard (fn () =>
      let
        val thread = Threads.self ()
        val gathering = Threads.gathering thread
      in
        case !gathering of
          SOME {site, manner, offers} =>
            gathering := SOME {site = site, manner = manner, offers = offer :: offers}
        | NONE => Ledger.offer (Threads.lineage thread, 0, Ledger.Alone) [offer];
        event
      end)

  (* The offers are made once all guards have run, and so after the spawns in those. *)
  fun lastGuard () =
    let
      val thread = Threads.self ()
      val gathering = Threads.gathering thread
      fun publish {site, manner, offers} =
        (Ledger.offer (Threads.lineage thread, site, manner) offers; Threads.wait (thread, site))
    in Option.app publish (!gathering before gathering := NONE); never end

  fun sync event =
    let
      val thread = Threads.self ()
      val site = Threads.takeSite thread
    in
      Threads.wake thread;
      Threads.vary ();
      Threads.gathering thread := SOME {site = site, manner = Ledger.Alone, offers = []};
      Real.sync (Real.choose [event, Real.guard lastGuard])
    end

  fun select events = sync (choose events)

  fun channel () = Chan (Ledger.create (Threads.takeSite (Threads.self ())), Real.channel ())
  fun sameChannel (Chan (_, one), Chan (_, other)) = Real.sameChannel (one, other)

  fun delivered entry message = (Ledger.received entry; message)

  fun sendEvt (Chan (entry, real), message) =
    offering ((entry, Ledger.Send), waking (Real.sendEvt (real, message)))
  fun recvEvt (Chan (entry, real)) =
    offering ((entry, Ledger.Receive), wrap (Real.recvEvt real, delivered entry))

  fun perform (offer, manner) operation argument =
    let
      val thread = Threads.self ()
      val site = Threads.takeSite thread
    in
      Threads.wake thread;
      Threads.vary ();
      Ledger.offer (Threads.lineage thread, site, manner) [offer];
      Threads.wait (thread, site);
      operation argument before Threads.wake thread
    end

  fun send (Chan (entry, real), message) =
    perform ((entry, Ledger.Send), Ledger.Alone) Real.send (real, message)
  fun sendPoll (Chan (entry, real), message) =
    perform ((entry, Ledger.Send), Ledger.Polled) Real.sendPoll (real, message)
  fun recv (Chan (entry, real)) =
    delivered entry (perform ((entry, Ledger.Receive), Ledger.Alone) Real.recv real)
  fun recvPoll (Chan (entry, real)) =
    Option.map (delivered entry)
      (perform ((entry, Ledger.Receive), Ledger.Polled) Real.recvPoll real)
end
