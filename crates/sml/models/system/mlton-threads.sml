(* The parts of MLton that move control, or run the user's functions elsewhere. *)

signature MLTON_CONT = sig
  type 'a t
  val callcc : ('a t -> 'a) -> 'a
  val isolate : ('a -> unit) -> 'a t
  val prepend : 'a t * ('b -> 'a) -> 'b t
  val throw : 'a t * 'a -> 'b
  val throw' : 'a t * (unit -> 'a) -> 'b
end

(* A continuation is a function of a thunk, which it calls once control has moved. *)
structure Model'MLtonCont : MLTON_CONT = struct
  val callcc = fn f =>
    Prim.callcc (fn here =>
      let val result = f (fn thunk => Prim.throw (here, thunk)) in fn () => result end) ()
  (* The continuation may also be one that `SMLofNJ.Cont` made. *)
  val throw' = fn (continuation, thunk) =>
    if Model'.asHere () then continuation thunk else Prim.throw (continuation, thunk ())
  val throw = fn (continuation, value) => throw' (continuation, fn () => value)
  val prepend = fn (continuation, f) => fn thunk => throw' (continuation, fn () => f (thunk ()))
  val isolate = fn f => fn thunk =>
    ( if Model'.asHere () then () else Model'System.mayReturnAgain ()
    ; f (thunk ()) handle failure => (Prim.uncaught failure; Posix.Process.exit (Word8.fromInt 1))
    ; Posix.Process.exit (Word8.fromInt 0) )
end

signature MLTON_THREAD = sig
  structure AtomicState : sig datatype t = NonAtomic | Atomic of int end
  val atomicState : unit -> AtomicState.t
  val atomicBegin : unit -> unit
  val atomicEnd : unit -> unit
  val atomically : (unit -> 'a) -> 'a

  structure Runnable : sig type t end
  type 'a t
  val new : ('a -> unit) -> 'a t
  val prepend : 'a t * ('b -> 'a) -> 'b t
  val prepare : 'a t * 'a -> Runnable.t
  val switch : ('a t -> Runnable.t) -> 'a
  val atomicSwitch : ('a t -> Runnable.t) -> 'a
end

(* A thread is a cell with a continuation, which its one use takes out. *)
structure Model'Thread : MLTON_THREAD = struct
  structure AtomicState = struct datatype t = NonAtomic | Atomic of int end
  val failure' = ignore

  val atomicBegin = fn () => ignore (Prim.atomicBegin ())
  val atomicEnd = fn () => ignore (Prim.atomicEnd ())
  val atomically = fn f =>
    (atomicBegin (); (f () handle failure => (atomicEnd (); raise failure)) before atomicEnd ())

  local
    structure Cont = Model'MLtonCont
    val use = fn (thread, complaint) =>
      case !thread of
        SOME continuation => (thread := NONE; continuation)
      | NONE => raise Fail complaint
    val mayMisuse = fn () => Model'.mayRaise (Fail "Thread")
  in
    val new = fn f =>
      ref (SOME (Cont.isolate (fn argument => (f argument; Posix.Process.exit (Word8.fromInt 1)))))
    val prepend = fn (thread, f) =>
      (mayMisuse (); ref (SOME (Cont.prepend (use (thread, "prepend to a Dead thread"), f))))
    val prepare = fn (thread, value) => prepend (thread, fn () => value)
    val atomicSwitch = fn choose =>
      Cont.callcc (fn current =>
        let
          val next =
            (mayMisuse (); use (choose (ref (SOME current)), "switch to a Dead thread"))
            handle failure => (atomicEnd (); raise failure)
        in atomicEnd (); Cont.throw (next, ()) end)
    val switch = fn choose => (atomicBegin (); atomicSwitch choose)
  end
end

signature MLTON_WORLD = sig
  datatype status = Clone | Original
  val save : string -> status
  val saveThread : string * Model'Thread.Runnable.t -> unit
  val load : string -> 'a
end

structure Model'World : MLTON_WORLD = struct
  datatype status = Clone | Original
  val call = fn name => (Model'.mayRaise (Fail name); Model'System.call name ())
  val save = fn _ => call "MLton.World.save" before Model'System.mayReturnAgain ()
  val saveThread = fn (file, thread) => (save file; ignore (Prim.unseen thread))
  val load = fn _ => (call "MLton.World.load"; Model'System.neverReturn ())
end

signature MLTON_SIGNAL = sig
  type t = Posix.Signal.signal
  type signal = t
  val prof : t
  val vtalrm : t
  val restart : bool ref

  structure Handler : sig
    type t
    val default : t
    val ignore : t
    val handler : (Model'Thread.Runnable.t -> Model'Thread.Runnable.t) -> t
    val simple : (unit -> unit) -> t
    val isDefault : t -> bool and isIgnore : t -> bool
  end
  val getHandler : t -> Handler.t
  val setHandler : t * Handler.t -> unit

  structure Mask : sig
    type t
    val all : t and none : t
    val allBut : signal list -> t and some : signal list -> t
    val isMember : t * signal -> bool
    val getBlocked : unit -> t
    val block : t -> unit and unblock : t -> unit and setBlocked : t -> unit
  end
  val handled : unit -> Mask.t
  val suspend : Mask.t -> unit
end

(* A handler is made by unseen code, which keeps the user's function. The thread that it interrupts
   can be resumed only once. *)
structure Model'Signal : MLTON_SIGNAL = struct
  open Model'System.Calls
  structure Handler = Model'System.Calls and Mask = Model'System.Calls
end

signature MLTON_FINALIZABLE = sig
  type 'a t
  val new : 'a -> 'a t
  val withValue : 'a t * ('a -> 'b) -> 'b
  val addFinalizer : 'a t * ('a -> unit) -> unit
  val finalizeBefore : 'a t * 'b t -> unit
  val touch : 'a t -> unit
end

structure Model'Finalizable : MLTON_FINALIZABLE = struct
  val new = fn value => value
  val withValue = fn (value, f) => f value
  val addFinalizer = fn (value, finalize) =>
    ( Prim.lacks "MLton.Finalizable.addFinalizer"
    ; Model'Threads.elsewhere (fn () => finalize value) )
  val finalizeBefore = ignore
  val touch = ignore
end

signature MLTON_EXN = sig
  val history : exn -> string list
  val addExnMessager : (exn -> string option) -> unit
  val getTopLevelHandler : unit -> exn -> unit
  val setTopLevelHandler : (exn -> unit) -> unit
  val topLevelHandler : exn -> 'a
  val defaultTopLevelHandler : exn -> 'a
end
