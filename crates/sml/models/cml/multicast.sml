signature MULTICAST = sig
  type 'a mchan
  type 'a port
  type 'a event = 'a CML.event
  val mChannel : unit -> 'a mchan
  val port : 'a mchan -> 'a port
  val copy : 'a port -> 'a port
  val recv : 'a port -> 'a
  val recvEvt : 'a port -> 'a event
  val multicast : 'a mchan * 'a -> unit
end

(* The messages form a chain: each link is a buffer that gets a message and the next link. A
   channel's `state` holds the empty link at the end and the queue of each port, and taking those
   locks it. A port remembers its place in the chain, so that a copy can be made without touching
   its queue.

   `reported` is the channel as the analysis reports it. A run leaves it alone, but to the analysis
   each `multicast` may be a put on it, and each receive a take. *)
structure Multicast : MULTICAST = struct
  val mChannel = fn () =>
    let val state = Prim.buffer ()
    in Prim.put (state, (Prim.buffer (), [])); {reported = Prim.multicast (), state = state} end

  val multicast = fn ({reported, state}, message) =>
    let
      val (last, queues) = SyncVar.mTake state
      val next = Prim.buffer ()
      val entry = (message, next)
    in
      Prim.put (if Model'.asHere () then last else reported, entry);
      app (fn queue => Mailbox.send (queue, entry)) queues;
      Prim.put (state, (next, queues))
    end

  val port = fn {reported, state} =>
    let val ((last, queues), queue) = (SyncVar.mTake state, Prim.buffer ())
    in Prim.put (state, (last, queue :: queues)); (reported, state, queue, ref last) end

  val copy = fn (reported, state, _, place) =>
    let
      val ((last, queues), queue, first) = (SyncVar.mTake state, Prim.buffer (), !place)
      fun catchUp link =
        case SyncVar.iGetPoll link of
          SOME (entry as (_, next)) => (Mailbox.send (queue, entry); catchUp next)
        | NONE => ()
    in
      catchUp first;
      Prim.put (state, (last, queue :: queues));
      (reported, state, queue, ref first)
    end

  val recvEvt = fn (reported, _, queue, place) =>
    CML.wrap (Mailbox.recvEvt (if Model'.asHere () then queue else reported),
              fn (message, next) => (place := next; message))
  val recv = fn port => CML.sync (recvEvt port)
end
