structure Model'Threads = struct
  (* What a thread does with the exception that ends it, if TraceCML has been told. *)
  val onUncaught = Prim.global (ref NONE)

  val die = fn failure =>
    case !onUncaught of
      SOME handler => handler failure
    | NONE => Prim.uncaught failure

  (* Does `work` in a server thread of the library, which no spawn orders with the caller. *)
  val elsewhere = fn work =>
    let val guarded = fn _ => (work (); ()) handle _ => ()
    in Prim.spawn (fn () => if Model'.asHere () then guarded () else Prim.unseen guarded) end

  val poll = fn event => Prim.sync (Prim.pollEvt (Prim.wrap (event, SOME), NONE))
end

(* A thread's identity is its number. *)
structure CML : CML = struct
  val version = {system = "Concurrent ML", version_id = [1, 0, 10], date = "September 15, 1997"}
  val banner = "Concurrent ML, Version 1.0.10, September 15, 1997"

  type 'a event = unit
  val never = Prim.never ()
  val alwaysEvt = Prim.always
  val wrap = Prim.wrap
  val wrapHandler = Prim.wrapHandler
  val guard = Prim.guard
  val withNack = Prim.withNack
  val choose = Prim.chooseAll
  val sync = Prim.sync
  val select = Prim.select
  val timeOutEvt = Prim.afterEvt
  val atTimeEvt = Prim.atEvt

  val channel = Prim.channel
  val sameChannel = op =
  val sendEvt = Prim.sendEvt
  val recvEvt = Prim.recvEvt
  val send = fn (channel, message) => sync (sendEvt (channel, message))
  val recv = fn channel => sync (recvEvt channel)
  val sendPoll = fn (channel, message) =>
    sync (Prim.pollEvt (wrap (sendEvt (channel, message), fn _ => true), false))
  val recvPoll = fn channel => Model'Threads.poll (recvEvt channel)

  val getTid = Prim.threadId
  val sameTid = op =
  val compareTid = Model'.compare
  val hashTid = Word.fromInt
  val tidToString = fn thread =>
    let
      val digits = Prim.formatInt (10, thread)
      val zeros = Model'.cut ("000000", size digits, Model'.minus (6, size digits))
    in Model'.join ["[", zeros, digits, "]"] end
  val spawn = fn f =>
    (Prim.spawn (fn () => f () handle failure => Model'Threads.die failure); Prim.lastChild ())
  val spawnc = fn f => fn x =>
    (Prim.spawn (fn () => f x handle failure => Model'Threads.die failure); Prim.lastChild ())
  val exit = fn () => (Prim.endThread (); sync never)
  val joinEvt = Prim.joinEvt
  val yield = fn () => sync (alwaysEvt ())

  (* The table lists each thread that has a value. Taking it locks it. *)
  val newThreadProp = fn initial =>
    let
      val table = Prim.buffer ()
      fun isOwn (thread, _) = thread = getTid ()
      fun others () = List.filter (not o isOwn) (sync (Prim.takeEvt table))
      fun clrFn () = Prim.put (table, others ())
      fun setFn value = Prim.put (table, (getTid (), value) :: others ())
      fun peekFn () = Option.map #2 (List.find isOwn (sync (Prim.peekEvt table)))
      fun getFn () =
        case peekFn () of
          SOME value => value
        | NONE => let val value = initial () in setFn value; value end
    in
      Prim.put (table, []);
      {clrFn = clrFn, getFn = getFn, peekFn = peekFn, setFn = setFn}
    end

  val newThreadFlag = fn () =>
    let val {getFn, setFn, ...} = newThreadProp (fn () => false)
    in {getFn = getFn, setFn = setFn} end
end

(* What lowering itself calls. *)
structure Model' = struct
  open Model'
  val mapEvent = fn f => fn event => CML.wrap (event, f)
  fun chooseAll [] = CML.never
    | chooseAll (event :: rest) = Prim.choose (event, chooseAll rest)
end
