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

structure TraceCML : TRACE_CML = struct
  exception NoSuchModule
  datatype trace_to =
    TraceToOut
  | TraceToErr
  | TraceToNull
  | TraceToFile of string
  | TraceToStream of TextIO.outstream

  val printer = Prim.global (ref NONE)
  val lastPrint = Prim.global (ref NONE)
  val watched = Prim.global (ref [])
  val handlers = Prim.global (ref [])
  val fallback = Prim.global (ref NONE)

  val watcher =
    Prim.global
      {label = "ThreadWatcher", name = "/ThreadWatcher", isOn = ref true, children = ref []}
  val traceRoot = Prim.global {label = "", name = "/", isOn = ref false, children = ref [watcher]}
  val nameOf = fn module => #name module

  (* Unseen code may have switched any module on. *)
  val amTracing = fn module => Model'.orAnyData (!(#isOn module))

  val child = fn (parent, label) => List.find (fn each => #label each = label) (!(#children parent))

  val traceModule = fn (parent, label) =>
    case child (parent, label) of
      SOME known => known
    | NONE =>
        let
          val module =
            {label = label, name = #name parent ^ label, isOn = ref (!(#isOn parent)),
             children = ref []}
        in #children parent := module :: !(#children parent); module end

  val moduleOf = fn name =>
    let
      fun descend (label, parent) =
        case child (parent, label) of SOME module => module | NONE => raise NoSuchModule
    in foldl descend traceRoot (String.tokens (fn c => c = #"/") name) end

  fun switch (module, isOn) =
    (#isOn module := isOn; app (fn each => switch (each, isOn)) (!(#children module)))
  val traceOnly = fn module => #isOn module := true
  val traceOn = fn module => switch (module, true)
  val traceOff = fn module => switch (module, false)

  (* Each module comes before its children, and those newest first. *)
  fun status module = (module, amTracing module) :: List.concat (map status (!(#children module)))

  (* The destination is kept as a function, so that each use of `trace` is short. *)
  val setTraceFile = fn destination =>
    let
      fun printTo text =
        case destination of
          TraceToOut => TextIO.print text
        | TraceToErr => TextIO.output (TextIO.stdErr, text)
        | TraceToNull => ()
        | TraceToFile _ => Prim.lacks "TraceCML.TraceToFile"
        | TraceToStream stream => TextIO.output (stream, text)
    in printer := SOME printTo end
  val printTrace = fn text =>
    case !printer of SOME printTo => printTo text | NONE => TextIO.print text

  (* One server computes and prints all messages, so each waits for the one before. *)
  val trace = fn (module, message) =>
    if RunCML.isRunning () andalso amTracing module then
      let val earlier = !lastPrint
      in
        Model'Threads.elsewhere (fn () =>
          ( case earlier of SOME thread => CML.sync (CML.joinEvt thread) | NONE => ()
          ; printTrace (concat (message ())) ));
        lastPrint := SOME (Prim.lastChild ())
      end
    else ()

  (* A watch is a buffer that gets a value when the watch is called off. *)
  val watch = fn (name, thread) =>
    let
      val calledOff = Prim.buffer ()
      fun warning () = ["WARNING!  Watched thread ", name, CML.tidToString thread, " has died.\n"]
      val died = CML.wrap (CML.joinEvt thread, fn _ => trace (watcher, warning))
    in
      watched := (thread, calledOff) :: !watched;
      Prim.spawn (fn () => CML.select [Prim.takeEvt calledOff, died])
    end

  val unwatch = fn thread =>
    app (fn (other, calledOff) => if other = thread then Prim.put (calledOff, ()) else ())
      (!watched)

  (* The handlers are tried newest first. If one raises, the fallback runs, perhaps once more. *)
  val install = fn () =>
    let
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
    in Model'Threads.onUncaught := SOME report end

  val setUncaughtFn = fn action => (install (); fallback := SOME action)
  val setHandleFn = fn handler => (install (); handlers := handler :: !handlers)
  val resetUncaughtFn = fn () =>
    (handlers := []; fallback := NONE; Model'Threads.onUncaught := NONE)
end
