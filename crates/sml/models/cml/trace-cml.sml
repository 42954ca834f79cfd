signature TRACE_CML = sig
  type trace_module
  exception NoSuchModule
  val traceRoot : trace_module
  val traceModule : trace_module * string -> trace_module
  val nameOf : trace_module -> string
  val moduleOf : string -> trace_module
  val traceOn : trace_module -> unit
  val traceOff : trace_module -> unit
  val traceOnly : trace_module -> unit
  val amTracing : trace_module -> bool
  val status : trace_module -> (trace_module * bool) list

  datatype trace_to =
    TraceToOut
  | TraceToErr
  | TraceToNull
  | TraceToFile of string
  | TraceToStream of TextIO.outstream
  val setTraceFile : trace_to -> unit
  val trace : trace_module * (unit -> string list) -> unit

  val watcher : trace_module
  val watch : string * CML.thread_id -> unit
  val unwatch : CML.thread_id -> unit

  val setUncaughtFn : (CML.thread_id * exn -> unit) -> unit
  val setHandleFn : (CML.thread_id * exn -> bool) -> unit
  val resetUncaughtFn : unit -> unit
end

(* A module is the list of labels from itself up to the root. *)
structure TraceCML : TRACE_CML = struct
  exception NoSuchModule
  datatype trace_to =
    TraceToOut
  | TraceToErr
  | TraceToNull
  | TraceToFile of string
  | TraceToStream of TextIO.outstream

  (* One cell for all settings, since every program pays for it. It is filled when first needed. *)
  val settings = Prim.global (ref NONE)
  val current = fn () =>
    case !settings of
      SOME known => known
    | NONE =>
        let
          val fresh =
            {modules = ref [(["ThreadWatcher"], ref true), ([], ref false)],
             destination = ref TraceToOut,
             lastPrint = ref NONE,
             watched = ref [],
             handlers = ref [],
             fallback = ref NONE}
        in settings := SOME fresh; fresh end

  val traceRoot = []
  val watcher = ["ThreadWatcher"]
  val nameOf = fn module => concat ("/" :: rev module)
  val find = fn module => List.find (fn (known, _) => known = module) (!(#modules (current ())))

  (* Unseen code may have switched any module on. *)
  val amTracing = fn module =>
    Model'.orAnyData (case find module of SOME (_, isOn) => !isOn | NONE => false)

  val traceModule = fn (parent, label) =>
    let val (module, modules) = (label :: parent, #modules (current ()))
    in
      if isSome (find module) then () else modules := (module, ref (amTracing parent)) :: !modules;
      module
    end

  val moduleOf = fn name =>
    let val module = rev (String.tokens (fn c => c = #"/") name)
    in if isSome (find module) then module else raise NoSuchModule end

  (* The module and those below it, each before its children, and those newest first. *)
  fun family module =
    let
      fun isChild (_ :: parent, _) = parent = module
        | isChild _ = false
      val children = List.filter isChild (!(#modules (current ())))
    in module :: List.concat (map (family o #1) children) end

  val switch = fn isOn => fn module => Option.app (fn (_, flag) => flag := isOn) (find module)
  val traceOnly = fn module => switch true module
  val traceOn = fn module => app (switch true) (family module)
  val traceOff = fn module => app (switch false) (family module)
  val status = fn module => map (fn each => (each, amTracing each)) (family module)

  val setTraceFile = fn destination => #destination (current ()) := destination
  val printTrace = fn text =>
    case !(#destination (current ())) of
      TraceToOut => TextIO.output (TextIO.stdOut, text)
    | TraceToErr => TextIO.output (TextIO.stdErr, text)
    | TraceToNull => ()
    | TraceToFile _ => Prim.lacks "TraceCML.TraceToFile"
    | TraceToStream stream => TextIO.output (stream, text)

  (* One server computes and prints all messages, so each waits for the one before. *)
  val trace = fn (module, message) =>
    if RunCML.isRunning () andalso amTracing module then
      let
        val lastPrint = #lastPrint (current ())
        val earlier = !lastPrint
      in
        Model'Threads.elsewhere (fn () =>
          (Option.app (CML.sync o CML.joinEvt) earlier; printTrace (concat (message ()))));
        lastPrint := SOME (Prim.lastChild ())
      end
    else ()

  (* A watch is a buffer that gets a value when the watch is called off. *)
  val watch = fn (name, thread) =>
    let
      val (watched, calledOff) = (#watched (current ()), Prim.buffer ())
      fun warning () = ["WARNING!  Watched thread ", name, CML.tidToString thread, " has died.\n"]
      val died = CML.wrap (CML.joinEvt thread, fn _ => trace (watcher, warning))
    in
      watched := (thread, calledOff) :: !watched;
      Prim.spawn (fn () => CML.select [Prim.takeEvt calledOff, died])
    end

  val unwatch = fn thread =>
    app (fn (other, calledOff) => if other = thread then Prim.put (calledOff, ()) else ())
      (!(#watched (current ())))

  (* The handlers are tried newest first. If one raises, the fallback runs, perhaps once more. *)
  val install = fn () =>
    let
      val {handlers, fallback, ...} = current ()
      fun lastResort (thread, failure) =
        case !fallback of
          SOME action => action (thread, failure)
        | NONE => Prim.uncaught failure
      fun dispatch death =
        (if List.exists (fn handler => handler death) (!handlers) then () else lastResort death)
        handle _ => lastResort death
      fun report failure =
        let val death = (CML.getTid (), failure)
        in Model'Threads.elsewhere (fn () => dispatch death) end
    in Model'Threads.onUncaught := SOME report; (handlers, fallback) end

  val setUncaughtFn = fn action => #2 (install ()) := SOME action
  val setHandleFn = fn handler =>
    let val (handlers, _) = install () in handlers := handler :: !handlers end
  val resetUncaughtFn = fn () =>
    let val {handlers, fallback, ...} = current ()
    in handlers := []; fallback := NONE; Model'Threads.onUncaught := NONE end
end
