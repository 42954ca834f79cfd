(* A thread's identity is its number. *)
structure CML = struct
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
  val sendPoll = fn (channel, message) => sync (Prim.pollEvt (wrap (sendEvt (channel, message), fn _ => true), false))
  val recvPoll = fn channel => sync (Prim.pollEvt (wrap (recvEvt channel, SOME), NONE))

  val getTid = Prim.threadId
  val sameTid = op =
  val compareTid = Model'.compare
  val hashTid = Word.fromInt
  val tidToString = fn thread => "[" ^ StringCvt.padLeft #"0" 6 (Int.toString thread) ^ "]"
  val spawnc = fn f => fn x => (Prim.spawn (fn () => f x handle failure => Prim.uncaught failure); Prim.lastChild ())
  val spawn = fn f => (Prim.spawn (fn () => f () handle failure => Prim.uncaught failure); Prim.lastChild ())
  val exit = fn () => (Prim.endThread (); sync never)
  val joinEvt = Prim.joinEvt
  val yield = fn () => sync (alwaysEvt ())

  val newThreadProp = fn initial =>
    let
      val table = Prim.buffer ()
      fun change f =
        let val others = List.filter (fn (thread, _) => thread <> getTid ()) (sync (Prim.takeEvt table))
        in Prim.put (table, f others) end
      fun setFn value = change (fn others => (getTid (), value) :: others)
      fun peekFn () = Option.map #2 (List.find (fn (thread, _) => thread = getTid ()) (sync (Prim.peekEvt table)))
      fun getFn () = case peekFn () of SOME value => value | NONE => let val value = initial () in setFn value; value end
    in
      Prim.put (table, []);
      {clrFn = fn () => change Model'.identity, getFn = getFn, peekFn = peekFn, setFn = setFn}
    end
  val newThreadFlag = fn () => let val {getFn, setFn, ...} = newThreadProp (fn () => false) in {getFn = getFn, setFn = setFn} end
end

local
  val poll = fn event => CML.sync (Prim.pollEvt (CML.wrap (event, SOME), NONE))
in
  structure SyncVar = struct
    exception Put

    val mVar = Prim.buffer
    val mPut = fn (variable, value) => if Prim.fill (variable, value) then () else raise Put
    val mVarInit = fn value => let val variable = mVar () in Prim.put (variable, value); variable end
    val mTakeEvt = Prim.takeEvt
    val mTake = fn variable => CML.sync (mTakeEvt variable)
    val mTakePoll = fn variable => poll (mTakeEvt variable)
    val mGetEvt = Prim.peekEvt
    val mGet = fn variable => CML.sync (mGetEvt variable)
    val mGetPoll = fn variable => poll (mGetEvt variable)
    val mSwapEvt = fn (variable, new) => CML.wrap (mTakeEvt variable, fn old => (Prim.put (variable, new); old))
    val mSwap = fn (variable, new) => CML.sync (mSwapEvt (variable, new))
    val sameMVar = op =

    val iVar = mVar
    val iPut = mPut
    val iGet = mGet
    val iGetEvt = mGetEvt
    val iGetPoll = mGetPoll
    val sameIVar = op =
  end

  structure Mailbox = struct
    val mailbox = Prim.buffer
    val sameMailbox = op =
    val send = Prim.put
    val recvEvt = Prim.takeEvt
    val recv = SyncVar.mTake
    val recvPoll = SyncVar.mTakePoll
  end
end

(* `Prim.hooks` is the program's one list of cleaners and servers, newest first. *)
structure RunCML = struct
  datatype when = AtInit | AtInitFn | AtShutdown | AtExit
  exception Unlog
  val atAll = [AtExit, AtShutdown, AtInit, AtInitFn]

  val removeCleaner = fn name =>
    let val (same, others) = List.partition (fn (other, _) => other = name) (!Prim.hooks)
    in Prim.hooks := others; case same of (_, cleaner) :: _ => SOME cleaner | [] => NONE end
  val addCleaner = fn (name, times, clean) => removeCleaner name before Prim.hooks := (name, (times, clean)) :: !Prim.hooks
  val logServer = fn (name, start, stop) =>
    ignore (addCleaner ("server " ^ name, atAll, fn (AtInit | AtInitFn) => start () | _ => stop ()))
  val unlogServer = fn name => if isSome (removeCleaner ("server " ^ name)) then () else raise Unlog
  val unlogAll = fn () => Prim.hooks := List.filter (not o String.isPrefix "server " o #1) (!Prim.hooks)

  (* Logging only has a channel emptied between runs. *)
  val logChannel = ignore
  val unlogChannel = ignore
  val logMailbox = ignore
  val unlogMailbox = ignore

  val isRunning = Prim.isRunning
  val shutdown = fn status => (Prim.shutdown status; CML.sync CML.never)

  local
    val clean = fn (time, hooks) => app (fn (_, (times, clean)) => if List.exists (fn each => each = time) times then clean time else ()) hooks
    val runWith = fn (first, last, main) =>
      let
        val () = Prim.spawn (fn () => (Prim.becomeMain (); clean (first, rev (!Prim.hooks)); main ()))
        val status = (CML.sync (Prim.idleEvt 0); Prim.finish ())
      in clean (last, !Prim.hooks); status end
  in
    val doit = fn (main, _) => runWith (AtInit, AtShutdown, main)
    val exportFn = fn (_, main, _) =>
      OS.Process.exit (runWith (AtInitFn, AtExit, fn () => shutdown (main (CommandLine.name (), CommandLine.arguments ()))))
  end
end

(* What lowering itself calls. *)
structure Model' = struct
  open Model'
  val mapEvent = fn f => fn event => CML.wrap (event, f)
  fun chooseAll [] = CML.never | chooseAll (event :: rest) = Prim.choose (event, chooseAll rest)

  (* A run passes the command line. The analysis also allows for any other argument, and for a
     result that is a function to be applied further. *)
  val callEntry = fn (entry, unseen) =>
    let val result = entry (if () = () then (CommandLine.name (), CommandLine.arguments ()) else unseen)
    in if () = () then () else unseen result end
end
