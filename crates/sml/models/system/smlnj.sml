signature WEAK = sig
  type 'a weak
  val weak : 'a -> 'a weak
  val strong : 'a weak -> 'a option
  type weak'
  val weak' : 'a -> weak'
  val strong' : weak' -> bool
end

signature SUSP = sig
  type 'a susp
  val delay : (unit -> 'a) -> 'a susp
  val force : 'a susp -> 'a
end

signature INTERVAL_TIMER = sig
  val setIntTimer : Time.time option -> unit
  structure Optional' : sig val tick : unit -> Time.time and minInterval : unit -> Time.time end
end

signature SYS_INFO = sig
  exception UNKNOWN
  structure Optional' : sig datatype os_kind = UNIX | WIN32 | BEOS | MACOS | OS2 end
  val getOSKind : unit -> os_kind
  val getOSName : unit -> string and getHostArch : unit -> string
  structure Optional' : sig
    val getOSVersion : unit -> string and getArchName : unit -> string
    val getTargetArch : unit -> string and getHeapSuffix : unit -> string
    val getArchSize : unit -> int and getHostSize : unit -> int
    val hasSoftwarePolling : unit -> bool and hasMultiprocessing : unit -> bool
  end
end

signature CLEAN_UP = sig
  datatype when = AtExportML | AtExportFn | AtExit | AtInit | AtInitFn
  val atAll : when list
  val addCleaner : string * when list * (when -> unit) -> (when list * (when -> unit)) option
  val removeCleaner : string -> (when list * (when -> unit)) option
  val clean : when -> unit
end

signature GC = sig
  val doGC : int -> unit
  val messages : bool -> unit
  structure Optional' : sig
    val numGens : unit -> int and nurserySizeInBytes : unit -> int
    val signalThreshold : int -> unit
    val resetCounters : bool -> unit
    val readCounters :
      unit
      -> { nbAlloc : IntInf.int, nStores : IntInf.int option, nbAlloc1 : IntInf.int
         , nbPromote : IntInf.int, nGCs : int list }
  end
end

signature PROF_CONTROL = sig
  datatype compunit = UNIT of {base : int, size : int, counts : int array, names : string}
  val units : compunit list ref
  val profMode : bool ref and spaceProfiling : bool ref
  val current : int ref
  val spaceProfRegister : (Unsafe.Object.object * string -> Unsafe.Object.object) ref
  val profileOn : unit -> unit and profileOff : unit -> unit and reset : unit -> unit
  val getTimeArray : unit -> int array
  val getTimingMode : unit -> bool
  val getQuantum : unit -> int
  val runTimeIndex : int and minorGCIndex : int and majorGCIndex : int and otherIndex : int
  val compileIndex : int and numPredefIndices : int
end

signature INTERNALS = sig
  structure CleanUp : CLEAN_UP
  structure ProfControl : PROF_CONTROL
  structure GC : GC
  val prHook : (string -> unit) ref
  val initSigTbl : unit -> unit and clearSigTbl : unit -> unit and resetSigTbl : unit -> unit
  val resetTimers : unit -> unit

  structure TDP : sig
    type plugin =
      { name : string, save : unit -> unit -> unit, push : int * int -> unit -> unit
      , nopush : int * int -> unit, enter : int * int -> unit
      , register : int * int * int * string -> unit }
    type monitor = {name : string, monitor : bool * (unit -> unit) -> unit}
    val active_plugins : plugin list ref
    val active_monitors : monitor list ref
    val with_monitors : bool -> (unit -> unit) -> unit
    val mode : bool ref
    val reserve : int -> int
    val reset : unit -> unit
    val idk_entry_point : int and idk_non_tail_call : int and idk_tail_call : int
  end
end

signature SML_OF_NJ = sig
  structure Cont : CONT
  structure SysInfo : SYS_INFO
  val exportML : string -> bool
  val exportFn : string * (string * string list -> OS.Process.status) -> unit
  val getCmdName : unit -> string
  val getArgs : unit -> string list and getAllArgs : unit -> string list
  val exnHistory : exn -> string list

  (* MLton has none of these. *)
  structure Optional' : sig
    structure IntervalTimer : INTERVAL_TIMER
    structure Internals : INTERNALS
    structure Weak : WEAK
    structure Susp : SUSP
    val shiftArgs : unit -> unit
    datatype 'a frag = QUOTE of string | ANTIQUOTE of 'a
  end
end

structure SMLofNJ : SML_OF_NJ = struct
  open Model'System.Calls
  structure Cont = Model'Cont
  structure IntervalTimer = Model'System.Calls
  datatype 'a frag = QUOTE of string | ANTIQUOTE of 'a

  structure SysInfo = struct
    exception UNKNOWN
    datatype os_kind = UNIX | WIN32 | BEOS | MACOS | OS2
    val failure' = fn any => (Model'.mayRaise (Fail any); raise UNKNOWN)
  end

  (* A run collects nothing that a weak pointer refers to. *)
  structure Weak = struct
    val weak = fn value => SOME value
    val strong = fn pointer => if Model'.asHere () then pointer else NONE
    val weak' = fn _ => ()
    val strong' = fn _ => Model'.orAnyData true
  end

  (* A suspension is a cell with a thunk, which is replaced once it has given its value. *)
  structure Susp = struct
    datatype 'a state = Delayed of unit -> 'a | Forced of 'a
    val delay = fn thunk => ref (Delayed thunk)
    val force = fn cell =>
      case !cell of
        Forced value => value
      | Delayed thunk => let val value = thunk () in cell := Forced value; value end
  end

  structure Internals = struct
    val prHook = Prim.hook ()
    structure CleanUp = struct
      datatype when = AtExportML | AtExportFn | AtExit | AtInit | AtInitFn
      val atAll = [AtExportML, AtExportFn, AtExit, AtInit, AtInitFn]
    end
    structure GC = struct
      val failure' = ignore
      val doGC = ignore
      val messages = ignore
    end
    structure ProfControl = struct
      datatype compunit = UNIT of {base : int, size : int, counts : int array, names : string}
    end
  end

  val getCmdName = CommandLine.name
  val getArgs = CommandLine.arguments
  val exnHistory = fn _ => Model'.orAnyData []
  val exportML = fn _ =>
    Model'System.call "SMLofNJ.exportML" () before Model'System.mayReturnAgain ()
  (* A run goes on as the exported program would. *)
  val exportFn = fn (_, main) =>
    ( Model'System.mayFail ()
    ; Prim.becomeMain ()
    ; OS.Process.exit (main (getCmdName (), getArgs ())) )
end

(* SML/NJ delays the operand of `$`, which no constructor of the IR does. So it is unseen code. *)
structure Lazy : sig datatype 'a susp = $ of 'a end = struct end
