(* `Prim.hooks` is the program's one list of what is registered by name, newest first. *)
structure Model'Hooks = struct
  datatype when = AtInit | AtInitFn | AtShutdown | AtExit
  exception Unlog

  datatype hook =
    Cleaner of when list * (when -> unit)
  | Server of (unit -> unit) * (unit -> unit)
  | Logged of unit -> unit

  (* A key is the name after a letter for its table: cleaners, servers, channels or mailboxes. *)
  val remove = fn key =>
    let val (same, others) = List.partition (fn (other, _) => other = key) (!Prim.hooks)
    in Prim.hooks := others; case same of (_, hook) :: _ => SOME hook | [] => NONE end
  val add = fn (key, hook) => remove key before Prim.hooks := (key, hook) :: !Prim.hooks
  val unlog = fn key => case remove key of SOME _ => () | NONE => raise Unlog
  val asCleaner = fn hook => case hook of SOME (Cleaner cleaner) => SOME cleaner | _ => NONE

  (* CML runs each cleaner in a thread of its own, and waits for it only so long. *)
  val await = fn (seconds, work) =>
    CML.select [CML.joinEvt (CML.spawn work), Prim.patienceEvt (seconds * 1000000)]

  val runCleaners = fn (time, hooks) =>
    let
      fun run (_, Cleaner (times, clean)) =
            if List.exists (fn each => each = time) times then await (1, fn () => clean time)
            else ()
        | run _ = ()
    in app run hooks end

  val emptyLogged = fn hooks => app (fn (_, Logged empty) => empty () | _ => ()) hooks

  val atStart = fn time =>
    case rev (!Prim.hooks) of
      [] => ()
    | hooks =>
        (emptyLogged hooks;
         await (1, fn () => app (fn (_, Server (start, _)) => start () | _ => ()) hooks);
         runCleaners (time, hooks))

  val atEnd = fn time =>
    case !Prim.hooks of
      [] => ()
    | hooks =>
        (runCleaners (time, hooks);
         app (fn (_, Server (_, stop)) => await (1, stop) | _ => ()) hooks;
         emptyLogged hooks)

  (* The other threads go on while the cleaners run. *)
  val stop = fn status =>
    (case !Prim.hooks of [] => Prim.shutdown status | _ => Prim.windDown status;
     CML.sync CML.never)

  (* An entry point is mostly meant to be given to `RunCML.doit`, so it may shut down. *)
  val isEntered = Prim.global (ref false)
end

signature CML_CLEANUP = sig
  datatype when = datatype Model'Hooks.when
  exception Unlog
  val atAll : when list
  val addCleaner : string * when list * (when -> unit) -> (when list * (when -> unit)) option
  val removeCleaner : string -> (when list * (when -> unit)) option
  val logServer : string * (unit -> unit) * (unit -> unit) -> unit
  val unlogServer : string -> unit
  val logChannel : string * 'a CML.chan -> unit
  val unlogChannel : string -> unit
  val logMailbox : string * 'a Mailbox.mbox -> unit
  val unlogMailbox : string -> unit
  val unlogAll : unit -> unit
end

structure RunCML : sig
  val doit : (unit -> unit) * Time.time option -> OS.Process.status
  val isRunning : unit -> bool
  val shutdown : OS.Process.status -> 'a

  structure Optional' : sig
    include CML_CLEANUP
    val exportFn : string * (string * string list -> OS.Process.status) * Time.time option -> unit
  end
end = struct
  open Model'Hooks

  val atAll = [AtExit, AtShutdown, AtInit, AtInitFn]
  val addCleaner = fn (name, times, clean) => asCleaner (add ("c" ^ name, Cleaner (times, clean)))
  val removeCleaner = fn name => asCleaner (remove ("c" ^ name))
  val logServer = fn (name, start, stop) => ignore (add ("s" ^ name, Server (start, stop)))
  val unlogServer = fn name => unlog ("s" ^ name)

  (* The offers on a channel end with their threads, so there is nothing to empty. *)
  val logChannel = fn (name, _) => ignore (add ("h" ^ name, Logged ignore))
  val unlogChannel = fn name => unlog ("h" ^ name)
  val logMailbox = fn (name, mailbox) =>
    let fun empty () = case Mailbox.recvPoll mailbox of SOME _ => empty () | NONE => ()
    in ignore (add ("m" ^ name, Logged empty)) end
  val unlogMailbox = fn name => unlog ("m" ^ name)
  val unlogAll = fn () =>
    Prim.hooks := List.filter (fn (_, Cleaner _) => true | _ => false) (!Prim.hooks)

  val isRunning = Prim.isRunning
  val shutdown = fn status =>
    if isRunning () orelse !isEntered then stop status else raise Fail "CML is not running"

  val runMain = fn main =>
    (Prim.becomeMain (); main ())
    handle failure =>
      case !Model'Threads.onUncaught of
        SOME handler => handler failure
      | NONE => Prim.abandon failure

  val runBetween = fn (first, last, main) =>
    (if isRunning () then raise Fail "CML is already running" else Prim.start ();
     atStart first;
     Prim.spawn (fn () => runMain main);
     CML.sync (Prim.idleEvt 0);
     atEnd last;
     Prim.finish ())

  val doit = fn (main, _) => runBetween (AtInit, AtShutdown, main)

  (* A run goes on as the exported program would. *)
  val exportFn = fn (_, main, _) =>
    let
      fun start () =
        stop (main (CommandLine.name (), CommandLine.arguments ()) handle _ => OS.Process.failure)
    in Prim.exit (runBetween (AtInitFn, AtExit, start)); CML.sync CML.never end
end

structure Debug : sig
  val sayDebug : string -> unit
  val sayDebugTS : string -> unit
  val sayDebugId : string -> unit
end = struct
  val sayDebug = fn text => Prim.write (2, text)
  val sayDebugTS = fn text => sayDebug (concat ["[", Time.fmt 3 (Time.now ()), "] ", text])
  val sayDebugId = fn text => sayDebug (concat [CML.tidToString (CML.getTid ()), " ", text])
end

(* What lowering itself calls. *)
structure Model' = struct
  open Model'

  (* A run passes the command line. The analysis also allows for any other argument, and for a
     result that is a function to be applied further. *)
  val callEntry = fn (entry, unseen) =>
    let
      val () = Model'Hooks.isEntered := true
      val commandLine = (CommandLine.name (), CommandLine.arguments ())
      val result = entry (if asHere () then commandLine else unseen)
    in if asHere () then () else unseen result end

  (* Unseen code may start CML, which runs the hooks, and may handle uncaught exceptions. *)
  val shareHooks = fn unseen =>
    if asHere () then () else (unseen Prim.hooks; unseen Model'Threads.onUncaught)
end
