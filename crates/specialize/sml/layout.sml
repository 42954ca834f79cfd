(* The three private types of CML that the channels look into.
 *
 * SML/NJ inlines nothing across libraries, so each call of `Scheduler` costs about as much as the
 * rest of a rendezvous. CML exports no constructors, so these types have the same shapes, and
 * values are cast to them. The shapes are checked as this file loads. *)
structure Layout : sig
  type 'a queue = {front : 'a list ref, rear : 'a list ref}
  val readyQueue : (CML.thread_id * unit SMLofNJ.Cont.cont) queue

  (* Set for a thread that has communicated since it was last preempted. *)
  val interactiveFlag : CML.thread_id -> bool ref

  datatype 'a event =
      BEVT of Unsafe.Object.object list
    | CHOOSE of 'a event list
    | GUARD of unit -> 'a event
    | W_NACK of unit event -> 'a event
  val reveal : 'a CML.event -> 'a event
  val conceal : 'a event -> 'a CML.event
end = struct
  structure Object = Unsafe.Object

  type 'a queue = {front : 'a list ref, rear : 'a list ref}

  type thread =
    {alert : bool ref, dead : Object.object, done_comm : bool ref, exnHandler : Object.object,
     id : int, props : Object.object}

  datatype 'a event =
      BEVT of Object.object list
    | CHOOSE of 'a event list
    | GUARD of unit -> 'a event
    | W_NACK of unit event -> 'a event

  val readyQueue : (CML.thread_id * unit SMLofNJ.Cont.cont) queue = Unsafe.cast Scheduler.rdyQ1

  fun interactiveFlag (thread : CML.thread_id) = #done_comm (Unsafe.cast thread : thread)

  fun reveal (event : 'a CML.event) : 'a event = Unsafe.cast event
  fun conceal (event : 'a event) : 'a CML.event = Unsafe.cast event

  (* Which fields of a record are references. *)
  fun references record =
    map (fn field => Object.rep field = Object.Ref) (Object.toTuple (Object.toObject record))

  fun knowsQueues () =
    let
      val queue : int Q.queue = Q.queue ()
      val () = Q.enqueue (queue, 7)
    in
      references queue = [true, true] andalso !(#rear (Unsafe.cast queue : int queue)) = [7]
    end

  (* While CML is not running, its ready queue holds a placeholder that is marked. *)
  fun knowsThreads () =
    List.all
      (fn (thread, _) =>
         case references thread of
           [true, _, true, true, false, true] => !(interactiveFlag thread)
         | _ => false)
      (if RunCML.isRunning () then [] else !(#rear readyQueue))

  fun knowsEvents () =
    let
      val guard : unit CML.event = CML.guard (fn () => CML.never)
      val nack : unit CML.event = CML.withNack (fn nack => nack)
    in
      case map reveal [CML.never, guard, nack, CML.choose [guard, guard]] of
        [BEVT [], GUARD _, W_NACK _, CHOOSE [_, _]] => Unsafe.cast () = 0
      | _ => false
    end

  val () =
    if (knowsQueues () andalso knowsThreads () andalso knowsEvents ())
       handle Object.Representation => false
    then ()
    else raise Fail "cmltopo's specialized channels do not know this version of CML"
end
