(* The steps of CML's scheduler that a rendezvous takes. Only their common cases are done here. *)
structure Threads : sig
  type suspended = CML.thread_id * unit SMLofNJ.Cont.cont

  val current : unit -> CML.thread_id
  val become : CML.thread_id -> unit

  (* Between these two, a tick of the timer is only noted. `leave` makes up for it. *)
  val enter : unit -> unit
  val leave : unit -> unit

  (* Puts a thread behind all that are ready. *)
  val wake : suspended -> unit

  (* Leaves, and runs the first thread that is ready. *)
  val runNext : unit -> 'a
end = struct
  type suspended = CML.thread_id * unit SMLofNJ.Cont.cont

  val {front, rear} = Layout.readyQueue
  val state = Scheduler.atomicState

  (* At one type, so that no caller of `runNext` pays for a closure at its own. *)
  val dispatch : unit -> unit = Scheduler.atomicDispatch

  fun current () : CML.thread_id = Unsafe.getVar ()
  fun become (thread : CML.thread_id) = Unsafe.setVar thread

  fun enter () = state := Scheduler.Atomic

  fun leave () =
    case !state of
      Scheduler.SignalPending => Scheduler.atomicEnd ()
    | _ => state := Scheduler.NonAtomic

  fun wake (suspended as (thread, _) : suspended) =
    (Layout.interactiveFlag thread := true; rear := suspended :: !rear)

  fun runNext () =
    let
      fun run (thread, resume) =
        (become thread; state := Scheduler.NonAtomic; SMLofNJ.Cont.throw resume ())
      fun runSlowly () = (dispatch (); raise Fail "the scheduler returned")
    in
      case (!state, !front, !rear) of
        (Scheduler.SignalPending, _, _) => runSlowly ()
      | (_, first :: others, _) => (front := others; run first)
      | (_, [], [only]) => (rear := []; run only)
      | (_, [], _) => runSlowly ()
    end
end
