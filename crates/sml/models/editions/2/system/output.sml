(* Output streams, of text and of bytes.

   Any stream may have been redirected to a writer of the user's. Such a writer is given to unseen
   code when its stream is made, so a later operation need not call it. It only has to allow for
   what the writer raises: `Prim.write` raises `Io` with any such cause. *)

structure Model'Output = struct
  (* A `Sink` is closed by the library alone. A `Descriptor` may hide a writer of the user's. *)
  datatype 'a stream =
    Descriptor of int
  | Sink of {write : string -> unit, close : unit -> unit, current : 'a}

  val mayRaiseIo = fn () => if Model'.asHere () then () else ignore (Prim.write (1, ""))
  val call = fn name => let val any = Prim.lacks name in mayRaiseIo (); any end
  val write = fn (stream, text) =>
    case stream of
      Descriptor number => ignore (Prim.write (number, text))
    | Sink {write, ...} => write text

  (* What both levels of streams have. A run buffers nothing. *)
  structure Operations = struct
    val failure' = fn _ => mayRaiseIo ()
    val output = write
    (* A writer whose chunks have the size 0 has no room for one element. *)
    val output1 = fn (stream, c) => (Model'.mayRaise Subscript; write (stream, str c))
    val outputSubstr = fn (stream, part) => write (stream, Substring.string part)
    val flushOut = fn stream => write (stream, "")
    (* SML/NJ does not wrap what a writer's `close` raises. *)
    val closeOut = fn stream =>
      case stream of
        Descriptor _ => (call "closeOut"; Model'.mayRaise Prim.unseen)
      | Sink {close, ...} => close ()
  end

  structure Functional = struct
    open Operations
    val mkOutstream = fn (writer, _) => (call "mkOutstream"; Prim.unseen writer; Descriptor 1)
    val setBufferMode = fn (stream, _) => flushOut stream
    val getWriter = fn _ => (call "getWriter"; Prim.unseen)
  end

  (* The `current` of an imperative stream is a cell with a functional stream. *)
  structure Imperative = struct
    open Operations
    val mkOutstream = fn stream =>
      let val current = ref stream in
        Sink { write = fn text => write (!current, text), close = fn () => closeOut (!current)
             , current = current }
      end
    val getOutstream = fn stream =>
      case stream of Descriptor _ => stream | Sink {current, ...} => !current
    val setOutstream = fn (stream, new) =>
      case stream of
        Descriptor _ => ignore (Prim.lacks "setOutstream on a standard stream")
      | Sink {current, ...} => current := new
    val setPosOut = fn (stream, _) => setOutstream (stream, call "setPosOut")

    val openOut = fn _ =>
      let fun use _ = ignore (call "openOut")
      in use (); mkOutstream (Sink {write = use, close = use, current = ()}) end
    val openAppend = openOut
  end

  (* As in CML, one thread of the stream's own does all the sending, and holds one message. For the
     analysis it needs no cue, since `stdOut` may have been redirected to it. *)
  val toChannel = fn channel =>
    let
      val (isIdle, message, isClosed) = (Prim.buffer (), Prim.buffer (), ref false)
      fun next () = (Prim.put (isIdle, ()); Prim.sync (Prim.takeEvt message))
      fun serve () =
        case if Model'.asHere () then next () else Model'System.anyData () of
          SOME text => (CML.send (channel, text); serve ())
        | NONE => Model'.mayRaise IO.ClosedStream
      fun write text =
        ( mayRaiseIo ()
        ; if !isClosed
          then raise IO.Io {name = "<channel>", function = "output", cause = IO.ClosedStream}
          else if text = "" then ()
          else (Prim.sync (Prim.takeEvt isIdle); Prim.put (message, SOME text)) )
      fun close () = (mayRaiseIo (); isClosed := true; Prim.put (message, NONE))
    in CML.spawn serve; Sink {write = write, close = close, current = ()} end
end
