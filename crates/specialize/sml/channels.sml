signature REPRESENTATION = sig
  type 'a chan
  val channel : unit -> 'a chan

  (* Takes the place of `CML.channel` where a signature hides that it makes a `chan`. *)
  val insteadOf : (unit -> 'hidden) -> unit -> 'hidden

  (* They take any channel, and are fastest on those that `channel` makes. *)
  val send : 'a chan * 'a -> unit
  val recv : 'a chan -> 'a
end

(* Channels that keep only the waiting threads which their kind allows.
 *
 * Offers that are ordered by prefix never wait at the same time, because a path goes on only when
 * its offer is taken. So a single end needs one slot, whichever thread has the role by then.
 *
 * Threads run in the order that CML's own channel gives them: after a rendezvous the receiver goes
 * on, and the sender waits behind all that are ready. *)
structure Channels :> sig
  type 'a chan
  val channel : unit -> 'a chan
  val send : 'a chan * 'a -> unit
  val recv : 'a chan -> 'a

  structure OneShot : REPRESENTATION where type 'a chan = 'a chan
  structure OneToOne : REPRESENTATION where type 'a chan = 'a chan
  structure FanIn : REPRESENTATION where type 'a chan = 'a chan
  structure FanOut : REPRESENTATION where type 'a chan = 'a chan

  val sameChannel : 'a chan * 'a chan -> bool
  val sendEvt : 'a chan * 'a -> unit CML.event
  val recvEvt : 'a chan -> 'a CML.event

  (* From now on the channel works as this general one, with the threads that wait on it. *)
  val toReal : 'a chan -> 'a CML.chan

  (* What `RunCML.logChannel` needs: a channel for CML to reset, and a reset for the rest. *)
  val resettable : 'a chan -> 'a CML.chan * (unit -> unit)
end = struct
  val callcc = SMLofNJ.Cont.callcc
  val throw = SMLofNJ.Cont.throw

  datatype 'a state =
      Idle
    | Sender of 'a * Threads.suspended
    | Receiver of CML.thread_id * 'a SMLofNJ.Cont.cont
    | Spent
    | Moved of 'a CML.chan

  (* The slot has the thread that has waited longest, and the others are behind it. *)
  type 'a line = {slot : 'a state ref, front : 'a state list ref, rear : 'a state list ref}

  datatype 'a chan =
      General of 'a CML.chan
    | OneShot of 'a state ref
    | OneToOne of 'a state ref
    | FanIn of 'a line
    | FanOut of 'a line

  fun newLine () : 'a line = {slot = ref Idle, front = ref [], rear = ref []}

  (* Takes what goes into the slot next. *)
  fun advance ({front, rear, ...} : 'a line) : 'a state =
    let
      fun turn (oldest, [], others) = (front := others; oldest)
        | turn (newer, older :: rest, others) = turn (older, rest, newer :: others)
    in
      case (!front, !rear) of
        (first :: others, _) => (front := others; first)
      | ([], []) => Idle
      | ([], newest :: rest) => (rear := []; turn (newest, rest, []))
    end

  (* These six steps are called after `Threads.enter`, and they leave. *)

  fun waitToSend (slot, message) =
    callcc (fn resume =>
      (slot := Sender (message, (Threads.current (), resume)); Threads.runNext ()))

  fun waitToReceive slot =
    callcc (fn resume => (slot := Receiver (Threads.current (), resume); Threads.runNext ()))

  fun give (receiver, resume, message) =
    callcc (fn later =>
      (Threads.wake (Threads.current (), later);
       Threads.become receiver;
       Threads.leave ();
       throw resume message))

  fun take (message, sender) = (Threads.wake sender; Threads.leave (); message)

  fun recvGenerally real = (Threads.leave (); CML.recv real)
  fun sendGenerally (real, message) = (Threads.leave (); CML.send (real, message))

  fun channel () = General (CML.channel ())

  (* One group of functions, so that SML/NJ calls none of them through a closure. *)
  fun send (General real, message) = CML.send (real, message)
    | send (offer as (OneShot _, _)) = sendOneShot offer
    | send (offer as (OneToOne _, _)) = sendOneToOne offer
    | send (offer as (FanIn _, _)) = sendFanIn offer
    | send (offer as (FanOut _, _)) = sendFanOut offer

  and sendOneShot (OneShot slot, message) =
        (Threads.enter ();
         case !slot of
           Receiver (receiver, resume) => (slot := Spent; give (receiver, resume, message))
         | Idle => waitToSend (slot, message)
         | Moved real => sendGenerally (real, message)
         | _ => Violation.report "a second send on a one-shot channel")
    | sendOneShot other = send other

  and sendOneToOne (OneToOne slot, message) =
        (Threads.enter ();
         case !slot of
           Receiver (receiver, resume) => (slot := Idle; give (receiver, resume, message))
         | Idle => waitToSend (slot, message)
         | Moved real => sendGenerally (real, message)
         | _ => Violation.report "two sends compete on a one-to-one channel")
    | sendOneToOne other = send other

  and sendFanIn (FanIn {slot, rear, ...}, message) =
        (Threads.enter ();
         case !slot of
           Receiver (receiver, resume) => (slot := Idle; give (receiver, resume, message))
         | Idle => waitToSend (slot, message)
         | Moved real => sendGenerally (real, message)
         | _ =>
             callcc (fn resume =>
               (rear := Sender (message, (Threads.current (), resume)) :: !rear;
                Threads.runNext ())))
    | sendFanIn other = send other

  and sendFanOut (FanOut (line as {slot, ...}), message) =
        (Threads.enter ();
         case !slot of
           Receiver (receiver, resume) => (slot := advance line; give (receiver, resume, message))
         | Idle => waitToSend (slot, message)
         | Moved real => sendGenerally (real, message)
         | _ => Violation.report "two sends compete on a fan-out channel")
    | sendFanOut other = send other

  fun recv (General real) = CML.recv real
    | recv (chan as OneShot _) = recvOneShot chan
    | recv (chan as OneToOne _) = recvOneToOne chan
    | recv (chan as FanIn _) = recvFanIn chan
    | recv (chan as FanOut _) = recvFanOut chan

  and recvOneShot (OneShot slot) =
        (Threads.enter ();
         case !slot of
           Sender (message, sender) => (slot := Spent; take (message, sender))
         | Idle => waitToReceive slot
         | Moved real => recvGenerally real
           (* The one message is another's, so nothing need remember this thread. *)
         | _ => Threads.runNext ())
    | recvOneShot other = recv other

  and recvOneToOne (OneToOne slot) =
        (Threads.enter ();
         case !slot of
           Sender (message, sender) => (slot := Idle; take (message, sender))
         | Idle => waitToReceive slot
         | Moved real => recvGenerally real
         | _ => Violation.report "two receives compete on a one-to-one channel")
    | recvOneToOne other = recv other

  and recvFanIn (FanIn (line as {slot, ...})) =
        (Threads.enter ();
         case !slot of
           Sender (message, sender) => (slot := advance line; take (message, sender))
         | Idle => waitToReceive slot
         | Moved real => recvGenerally real
         | _ => Violation.report "two receives compete on a fan-in channel")
    | recvFanIn other = recv other

  and recvFanOut (FanOut {slot, rear, ...}) =
        (Threads.enter ();
         case !slot of
           Sender (message, sender) => (slot := Idle; take (message, sender))
         | Idle => waitToReceive slot
         | Moved real => recvGenerally real
         | _ =>
             callcc (fn resume =>
               (rear := Receiver (Threads.current (), resume) :: !rear; Threads.runNext ())))
    | recvFanOut other = recv other

  fun sendEvt (General real, message) = CML.sendEvt (real, message)
    | sendEvt offer = Events.alone (fn () => send offer)

  fun recvEvt (General real) = CML.recvEvt real
    | recvEvt chan = Events.alone (fn () => recv chan)

  fun sameChannel (General one, General other) = CML.sameChannel (one, other)
    | sameChannel (OneShot one, OneShot other) = one = other
    | sameChannel (OneToOne one, OneToOne other) = one = other
    | sameChannel (FanIn one, FanIn other) = #slot one = #slot other
    | sameChannel (FanOut one, FanOut other) = #slot one = #slot other
    | sameChannel _ = false

  (* Puts `state` in the slot, and gives all that waited, oldest first. *)
  fun clear ({slot, front, rear} : 'a line, state) =
    (!slot :: !front @ rev (!rear)) before (slot := state; front := []; rear := [])

  fun lineOf slot : 'a line = {slot = slot, front = ref [], rear = ref []}

  (* A new thread makes the offer on `real`, and then resumes the thread that waited. *)
  fun offerAgain real state =
    let
      fun standIn (thread, resume, offer) =
        ignore (CML.spawn (fn () =>
          let val result = offer ()
          in Threads.enter (); Scheduler.atomicSwitchTo (thread, resume, result) end))
    in
      case state of
        Sender (message, (sender, resume)) =>
          standIn (sender, resume, fn () => CML.send (real, message))
      | Receiver (receiver, resume) => standIn (receiver, resume, fn () => CML.recv real)
      | _ => ()
    end

  fun move (line : 'a line) =
    (Threads.enter ();
     case !(#slot line) of
       Moved real => (Threads.leave (); real)
     | _ =>
         let
           val real = CML.channel ()
           val waiting = clear (line, Moved real)
         in
           Threads.leave (); app (offerAgain real) waiting; real
         end)

  fun toReal (General real) = real
    | toReal (OneShot slot) = move (lineOf slot)
    | toReal (OneToOne slot) = move (lineOf slot)
    | toReal (FanIn line) = move line
    | toReal (FanOut line) = move line

  fun resettable chan =
    let
      fun ofLine line = (CML.channel (), fn () => ignore (clear (line, Idle)))
    in
      case chan of
        General real => (real, ignore)
      | OneShot slot => ofLine (lineOf slot)
      | OneToOne slot => ofLine (lineOf slot)
      | FanIn line => ofLine line
      | FanOut line => ofLine line
    end

  structure OneShot = struct
    type 'a chan = 'a chan
    fun channel () = OneShot (ref Idle)
    fun insteadOf _ () = Unsafe.cast (channel () : unit chan)
    val send = sendOneShot
    val recv = recvOneShot
  end

  structure OneToOne = struct
    type 'a chan = 'a chan
    fun channel () = OneToOne (ref Idle)
    fun insteadOf _ () = Unsafe.cast (channel () : unit chan)
    val send = sendOneToOne
    val recv = recvOneToOne
  end

  structure FanIn = struct
    type 'a chan = 'a chan
    fun channel () = FanIn (newLine ())
    fun insteadOf _ () = Unsafe.cast (channel () : unit chan)
    val send = sendFanIn
    val recv = recvFanIn
  end

  structure FanOut = struct
    type 'a chan = 'a chan
    fun channel () = FanOut (newLine ())
    fun insteadOf _ () = Unsafe.cast (channel () : unit chan)
    val send = sendFanOut
    val recv = recvFanOut
  end
end
