(* Events and operations that record their offers and their waits. *)
structure CmlTopoSyncs : sig
  type offer = CmlTopoThreads.offer

  (* The entry of a new channel or buffer. *)
  val create : CmlTopoLedger.sort -> CmlTopoLedger.channel
  (* Notes that a message has passed. *)
  val delivered : CmlTopoLedger.channel -> 'a -> 'a

  (* Nothing may follow a sync, since a server may loop through its wrappers. So a wait ends in the
     innermost wrapper, or else at the thread's next operation. *)
  val awake : 'a -> 'a
  val waking : 'a CML.event -> 'a CML.event

  val offering : offer list * 'a CML.event -> 'a CML.event
  (* An event that offers nothing, with its name in the trace. *)
  val awaiting : string * 'a CML.event -> 'a CML.event
  val noteChoice : unit -> unit
  val sync : 'a CML.event -> 'a

  (* Each makes the offers, and then calls the real operation. *)
  val blocking : offer list -> ('a -> 'b) -> 'a -> 'b
  val polling : offer -> ('a -> 'b) -> 'a -> 'b
  val put : CmlTopoLedger.channel -> ('a -> 'b) -> 'a -> 'b

  val receive : CmlTopoLedger.channel -> ('a -> 'b) -> 'a -> 'b
  val receivePoll : CmlTopoLedger.channel -> ('a -> 'b option) -> 'a -> 'b option
  val receiveEvt : CmlTopoLedger.channel * 'a CML.event -> 'a CML.event

  (* Calls a function in which the thread may wait for what is named, without an offer. *)
  val waitingFor : string -> ('a -> 'b) -> 'a -> 'b
end = struct
  structure Ledger = CmlTopoLedger
  structure Threads = CmlTopoThreads

  type offer = Threads.offer

  fun create sort = Ledger.create (sort, Threads.takeSite (Threads.self ()))
  fun delivered entry message = (Ledger.received entry; message)

  fun awake result = (Threads.wake (Threads.self ()); result)
  fun waking event = CML.wrap (event, awake)

  (* Without a gathering, it is a library that syncs. *)
  fun gathered (newOffers, newOthers, event) =
    CML.guard (fn () =>
      let
        val thread = Threads.self ()
        val gathering = Threads.gathering thread
      in
        case !gathering of
          SOME {site, manner, offers, others} =>
            gathering :=
              SOME {site = site, manner = manner, offers = newOffers @ offers,
                    others = newOthers @ others}
        | NONE => Ledger.offer (Threads.lineage thread, 0, Ledger.Alone) newOffers;
        event
      end)

  fun offering (offers, event) = gathered (offers, [], waking event)
  fun awaiting (name, event) = gathered ([], [name], waking event)

  fun noteChoice () =
    let
      val gathering = Threads.gathering (Threads.self ())
      fun inChoice {site, offers, others, manner = _} =
        {site = site, offers = offers, others = others, manner = Ledger.InChoice}
    in gathering := Option.map inChoice (!gathering) end

  (* The offers are made once all guards have run, and so after the spawns in those. *)
  fun lastGuard () =
    let
      val thread = Threads.self ()
      val gathering = Threads.gathering thread
      fun publish {site, manner, offers, others} =
        (Ledger.offer (Threads.lineage thread, site, manner) offers;
         Threads.wait (thread, site, offers, others))
    in Option.app publish (!gathering before gathering := NONE); CML.never end

  fun begin () =
    let
      val thread = Threads.self ()
      val site = Threads.takeSite thread
    in Threads.wake thread; Threads.vary (); (thread, site) end

  fun sync event =
    let val (thread, site) = begin ()
    in
      Threads.gathering thread :=
        SOME {site = site, manner = Ledger.Alone, offers = [], others = []};
      CML.sync (CML.choose [event, CML.guard lastGuard])
    end

  fun offer (offers, manner) =
    let val (thread, site) = begin ()
    in Ledger.offer (Threads.lineage thread, site, manner) offers; (thread, site) end

  fun blocking offers operation argument =
    let val (thread, site) = offer (offers, Ledger.Alone)
    in Threads.wait (thread, site, offers, []); operation argument before Threads.wake thread end

  fun polling one operation argument = (ignore (offer ([one], Ledger.Polled)); operation argument)

  fun put entry operation argument =
    let val (thread, site) = offer ([(entry, Ledger.Send)], Ledger.Alone)
    in
      operation argument
      handle failure as SyncVar.Put => (Threads.failedPut (thread, site); raise failure)
    end

  fun receive entry operation argument =
    delivered entry (blocking [(entry, Ledger.Receive)] operation argument)
  fun receivePoll entry operation argument =
    Option.map (delivered entry) (polling (entry, Ledger.Receive) operation argument)
  fun receiveEvt (entry, event) =
    offering ([(entry, Ledger.Receive)], CML.wrap (event, delivered entry))

  fun waitingFor name operation argument =
    let val (thread, site) = begin ()
    in
      Threads.wait (thread, site, [], [name]);
      (operation argument handle failure => (Threads.wake thread; raise failure))
      before Threads.wake thread
    end
end
