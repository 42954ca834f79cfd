signature CONT = sig
  type 'a cont
  val callcc : ('a cont -> 'a) -> 'a
  val throw : 'a cont -> 'a -> 'b
  val isolate : ('a -> unit) -> 'a cont
  structure Optional' : sig
    type 'a control_cont
    val capture : ('a control_cont -> 'a) -> 'a
    val escape : 'a control_cont -> 'a -> 'b
  end
end

structure Model'Cont : CONT = struct
  val callcc = Prim.callcc
  (* In MLton this type is also `MLton.Cont.t`, whose model is a function of a thunk. *)
  val throw = fn continuation => fn value =>
    if Model'.asHere () then Prim.throw (continuation, value)
    else (continuation (fn () => value); Model'System.neverReturn ())
  val isolate = fn f =>
    callcc (fn back =>
      let val argument = callcc (throw back) in
        f argument handle failure => Prim.uncaught failure;
        Prim.endThread ();
        Model'System.neverReturn ()
      end)

  val capture = callcc
  (* The handlers stay those of the thrower, so they get whatever the continuation raises, after
     whatever else it has done. *)
  val escape = fn continuation => fn value =>
    ( if Model'.asHere () then () else (Model'System.mayReturnAgain (); Prim.hook ())
    ; Prim.throw (continuation, value) )
end

signature SIGNALS = sig
  eqtype signal
  val sigINT : signal and sigALRM : signal and sigTERM : signal and sigGC : signal
  val listSignals : unit -> signal list
  val toString : signal -> string
  val fromString : string -> signal option

  datatype sig_action =
    IGNORE | DEFAULT | HANDLER of signal * int * unit Model'Cont.cont -> unit Model'Cont.cont
  val setHandler : signal * sig_action -> sig_action
  val overrideHandler : signal * sig_action -> sig_action
  val inqHandler : signal -> sig_action

  datatype sigmask = MASKALL | MASK of signal list
  val maskSignals : sigmask -> unit
  val unmaskSignals : sigmask -> unit
  val masked : unit -> sigmask
  val pause : unit -> unit
end

signature UNIX_SIGNALS = sig
  include SIGNALS
  val sigPIPE : signal and sigQUIT : signal and sigUSR1 : signal and sigUSR2 : signal
  val sigCHLD : signal and sigCONT : signal and sigTSTP : signal and sigTTIN : signal
  val sigTTOU : signal
end

(* A handler gets the continuation of what it interrupts, and may resume that more than once. *)
structure UnixSignals : UNIX_SIGNALS = struct
  datatype sig_action =
    IGNORE | DEFAULT | HANDLER of int * int * unit Model'Cont.cont -> unit Model'Cont.cont
  datatype sigmask = MASKALL | MASK of int list
  val failure' = fn any => (Model'.mayRaise (Fail any); Model'System.Calls.failure' any)

  val setHandler = fn (_, action) =>
    ( Model'System.call "Signals.setHandler" ()
    ; case action of HANDLER _ => Model'System.mayReturnAgain () | _ => ()
    ; Prim.unseen action )
  val overrideHandler = setHandler
  val pause = fn () => (Prim.lacks "Signals.pause"; Model'System.mayReturnAgain ())
end

structure Signals : SIGNALS = UnixSignals
