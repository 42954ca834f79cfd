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

(* The messages form a chain: each link is an ivar that gets a message and the next link. A channel
   holds the empty link at the end and the queue of each port, and taking those locks it. A port
   remembers its place in the chain, so that a copy can be made without touching its queue. *)
structure Multicast : MULTICAST = struct
  val mChannel = fn () =>
    let val channel = Prim.buffer ()
    in Prim.put (channel, (Prim.buffer (), [])); channel end

  val multicast = fn (channel, message) =>
    let
      val (last, queues) = SyncVar.mTake channel
      val next = Prim.buffer ()
      val entry = (message, next)
    in
      Prim.put (last, entry);
      app (fn queue => Mailbox.send (queue, entry)) queues;
      Prim.put (channel, (next, queues))
    end

  val port = fn channel =>
    let val ((last, queues), queue) = (SyncVar.mTake channel, Prim.buffer ())
    in Prim.put (channel, (last, queue :: queues)); (channel, queue, ref last) end

  val copy = fn (channel, _, place) =>
    let
      val ((last, queues), queue, first) = (SyncVar.mTake channel, Prim.buffer (), !place)
      fun catchUp link =
        case SyncVar.iGetPoll link of
          SOME (entry as (_, next)) => (Mailbox.send (queue, entry); catchUp next)
        | NONE => ()
    in catchUp first; Prim.put (channel, (last, queue :: queues)); (channel, queue, ref first) end

  val recvEvt = fn (_, queue, place) =>
    CML.wrap (Mailbox.recvEvt queue, fn (message, next) => (place := next; message))
  val recv = fn port => CML.sync (recvEvt port)
end
