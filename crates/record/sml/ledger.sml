(* What the channels and buffers have done. Only what is new of a creation site is written.

   There is no lock, since one would change the schedule and could be held at a shutdown. SML/NJ
   preempts only between functions, as CML's scheduler also assumes, so `swap` is atomic. Any other
   race here just writes a record twice. *)
structure CmlTopoLedger :> sig
  (* A buffer is a channel of another sort. *)
  eqtype channel
  datatype sort = Channel | Mailbox | IVar | MVar | Multicast
  datatype direction = Send | Receive
  datatype manner = Alone | InChoice | Polled

  val create : sort * int -> channel
  val origin : channel -> sort * int
  val sortName : sort -> string
  val directionName : direction -> string
  (* The offers of one sync, at a site. *)
  val offer : CmlTopoLineage.thread * int * manner -> (channel * direction) list -> unit
  val received : channel -> unit
  (* A library gets the real channel, and what it does there is not seen. *)
  val handOver : channel -> unit
end = struct
  structure Lineage = CmlTopoLineage

  datatype sort = Channel | Mailbox | IVar | MVar | Multicast
  datatype direction = Send | Receive
  datatype manner = Alone | InChoice | Polled
  datatype fact = OneShot | SingleSender | SingleReceiver | OneThread | OneMessage
  datatype finding = Made | Handed | Offered of direction * int * manner | Broke of fact

  (* While the offers are ordered, the last one is the longest, so it stands for them all. *)
  type offer = {sync : unit ref, path : Lineage.path}
  type channel =
    {origin : sort * int, lastSend : offer option ref, lastReceive : offer option ref,
     hasCarried : bool ref}

  fun origin (channel : channel) = #origin channel

  fun swap (cell, new) = let val old = !cell in cell := new; old end

  fun sortName Channel = "channel"
    | sortName Mailbox = "mailbox"
    | sortName IVar = "ivar"
    | sortName MVar = "mvar"
    | sortName Multicast = "multicast"

  fun directionName Send = "send"
    | directionName Receive = "receive"

  fun factName OneShot = "one_shot"
    | factName SingleSender = "single_sender"
    | factName SingleReceiver = "single_receiver"
    | factName OneThread = "one_thread"
    | factName OneMessage = "one_message"

  fun mannerName Alone = "alone"
    | mannerName InChoice = "choice"
    | mannerName Polled = "poll"

  fun record (creation, Made) = ["made", creation]
    | record (creation, Handed) = ["handed", creation]
    | record (creation, Broke fact) = ["broke", creation, factName fact]
    | record (creation, Offered (direction, site, manner)) =
        ["offer", creation, directionName direction, CmlTopoTrace.place site, mannerName manner]

  val findings : (sort * finding) list array = Array.array (CmlTopoTrace.sites, [])

  fun isKnown ((sort : sort, creation), finding : finding) =
    List.exists (fn known => known = (sort, finding)) (Array.sub (findings, creation))

  fun note (origin as (sort, creation), finding) =
    if isKnown (origin, finding) then ()
    else
      (CmlTopoTrace.keep (record (CmlTopoTrace.place creation, finding) @ [sortName sort]);
       Array.update (findings, creation, (sort, finding) :: Array.sub (findings, creation)))

  fun create origin : channel =
    (note (origin, Made);
     {origin = origin, lastSend = ref NONE, lastReceive = ref NONE, hasCarried = ref false})

  fun offerOne (thread, site, manner, new : offer) (channel : channel, direction) =
    let
      val {origin, lastSend, lastReceive, ...} = channel
      val (last, opposite, ordered) =
        case direction of
          Send => (lastSend, lastReceive, SingleSender)
        | Receive => (lastReceive, lastSend, SingleReceiver)
      fun require (fact, holds) =
        if isKnown (origin, Broke fact) orelse holds () then () else note (origin, Broke fact)
      fun sameThread (old : offer) = require (OneThread, fn () => Lineage.isOwn (#path old, thread))
      fun follow (old : offer) =
        (if direction = Send then require (OneShot, fn () => #sync old = #sync new) else ();
         require (ordered, fn () => Lineage.leadsTo (#path old, thread));
         sameThread old)
    in
      note (origin, Offered (direction, site, manner));
      Option.app follow (swap (last, SOME new));
      Option.app sameThread (!opposite)
    end

  fun offer (thread, site, manner) =
    app (offerOne (thread, site, manner, {sync = ref (), path = Lineage.here thread}))

  fun received ({origin, hasCarried, ...} : channel) =
    if swap (hasCarried, true) then note (origin, Broke OneMessage) else ()

  fun handOver ({origin, ...} : channel) = note (origin, Handed)
end
