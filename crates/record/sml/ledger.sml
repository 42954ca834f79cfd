(* What the channels have done. Only what is new of a creation site is written.

   There is no lock, since one would change the schedule and could be held at a shutdown. SML/NJ
   preempts only between functions, as CML's scheduler also assumes, so `swap` is atomic. Any other
   race here just writes a record twice. *)
structure CmlTopoLedger :> sig
  eqtype channel
  datatype direction = Send | Receive
  datatype manner = Alone | InChoice | Polled

  val create : int -> channel
  (* The offers of one sync, at a site. *)
  val offer : CmlTopoLineage.thread * int * manner -> (channel * direction) list -> unit
  val received : channel -> unit
  (* A library gets the real channel, and what it does there is not seen. *)
  val handOver : channel -> unit
end = struct
  structure Lineage = CmlTopoLineage

  datatype direction = Send | Receive
  datatype manner = Alone | InChoice | Polled
  datatype fact = OneShot | SingleSender | SingleReceiver | OneThread | OneMessage
  datatype finding = Made | Handed | Offered of direction * int * manner | Broke of fact

  (* While the offers are ordered, the last one is the longest, so it stands for them all. *)
  type offer = {sync : unit ref, path : Lineage.path}
  type channel =
    {creation : int, lastSend : offer option ref, lastReceive : offer option ref,
     hasCarried : bool ref}

  fun swap (cell, new) = let val old = !cell in cell := new; old end

  fun factName OneShot = "one_shot"
    | factName SingleSender = "single_sender"
    | factName SingleReceiver = "single_receiver"
    | factName OneThread = "one_thread"
    | factName OneMessage = "one_message"

  fun mannerName Alone = "alone"
    | mannerName InChoice = "choice"
    | mannerName Polled = "poll"

  fun record (creation, Made) = ["made", creation, "channel"]
    | record (creation, Handed) = ["handed", creation]
    | record (creation, Broke fact) = ["broke", creation, factName fact]
    | record (creation, Offered (direction, site, manner)) =
        ["offer", creation, if direction = Send then "send" else "receive",
         CmlTopoTrace.place site, mannerName manner]

  val findings : finding list array = Array.array (CmlTopoTrace.sites, [])

  fun isKnown (creation, finding : finding) =
    List.exists (fn known => known = finding) (Array.sub (findings, creation))

  fun note (creation, finding) =
    if isKnown (creation, finding) then ()
    else
      (CmlTopoTrace.keep (record (CmlTopoTrace.place creation, finding));
       Array.update (findings, creation, finding :: Array.sub (findings, creation)))

  fun create creation : channel =
    (note (creation, Made);
     {creation = creation, lastSend = ref NONE, lastReceive = ref NONE, hasCarried = ref false})

  fun offerOne (thread, site, manner, new : offer) (channel : channel, direction) =
    let
      val {creation, lastSend, lastReceive, ...} = channel
      val (last, opposite, ordered) =
        case direction of
          Send => (lastSend, lastReceive, SingleSender)
        | Receive => (lastReceive, lastSend, SingleReceiver)
      fun require (fact, holds) =
        if isKnown (creation, Broke fact) orelse holds () then () else note (creation, Broke fact)
      fun sameThread (old : offer) = require (OneThread, fn () => Lineage.isOwn (#path old, thread))
      fun follow (old : offer) =
        (if direction = Send then require (OneShot, fn () => #sync old = #sync new) else ();
         require (ordered, fn () => Lineage.leadsTo (#path old, thread));
         sameThread old)
    in
      note (creation, Offered (direction, site, manner));
      Option.app follow (swap (last, SOME new));
      Option.app sameThread (!opposite)
    end

  fun offer (thread, site, manner) =
    app (offerOne (thread, site, manner, {sync = ref (), path = Lineage.here thread}))

  fun received ({creation, hasCarried, ...} : channel) =
    if swap (hasCarried, true) then note (creation, Broke OneMessage) else ()

  fun handOver ({creation, ...} : channel) = note (creation, Handed)
end
