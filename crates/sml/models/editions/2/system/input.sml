(* Input streams. A run reads only from strings and channels.

   A reader of the user's is given to unseen code when its stream is made, as a writer is. From then
   on its stream is like a file's: it may give any data, or raise `Io` with any cause. *)

structure Model'Input = struct
  (* `later` holds the next chunk once it is read. Taking it locks the source. *)
  datatype 'a stream =
    External
  | Chunk of {text : string, start : int, later : 'a, read : unit -> string, close : unit -> unit}

  val mayFail = fn () =>
    (Model'Output.mayRaiseIo (); Model'.mayRaise Size; Model'.mayRaise Subscript)
  val call = fn name => let val any = Prim.lacks name in mayFail (); any end
  val event = fn name => Model'System.event (name, mayFail)

  val take = fn buffer => Prim.sync (Prim.takeEvt buffer)
  val peek = fn buffer => Prim.sync (Prim.peekEvt buffer)
  val holding = fn value => let val buffer = Prim.buffer () in Prim.put (buffer, value); buffer end

  val chunk = fn (text, read, close) =>
    {text = text, start = 0, later = holding NONE, read = read, close = close}
  val from = fn ({text, later, read, close, start = _}, start) =>
    Chunk {text = text, start = start, later = later, read = read, close = close}

  (* `read` gives the empty string at the end. *)
  val fromSource = fn (read, close) =>
    let val isClosed = ref false in
      Chunk (chunk ("", fn () => if !isClosed then "" else read (),
                    fn () => (isClosed := true; close ())))
    end
  val fromString = fn text =>
    let val unread = ref text in fromSource (fn () => !unread before unread := "", ignore) end

  (* As in CML, one thread of the stream's own does all the receiving, on demand. For the analysis
     it needs no demand, since `stdIn` may have been redirected to it. *)
  val fromChannel = fn channel =>
    let
      val (isWanted, message) = (Prim.buffer (), Prim.buffer ())
      fun receive () = case CML.recv channel of "" => receive () | text => text
      fun serve () =
        if Model'.asHere () andalso not (take isWanted) then ()
        else (Prim.put (message, receive ()); serve ())
    in
      CML.spawn serve;
      fromSource (fn () => (Prim.put (isWanted, true); take message),
                  fn () => Prim.put (isWanted, false))
    end

  val nextChunk = fn {later, read, close, ...} =>
    let
      val next =
        case take later of
          NONE => (case read () of "" => NONE | text => SOME (chunk (text, read, close)))
        | known => known
    in Prim.put (later, next); next end

  (* Reads until `findEnd`, given a chunk and how much came before it, tells where in it to stop. *)
  val readUntil = fn (name, findEnd, stream) =>
    let
      fun gather (pieces, count, here as {text, start, ...}) =
        let
          val stop = findEnd (text, start, count)
          val upTo = getOpt (stop, size text)
          val pieces = String.substring (text, start, upTo - start) :: pieces
        in
          case if isSome stop then NONE else nextChunk here of
            SOME next => gather (pieces, count + upTo - start, next)
          | NONE => (String.concat (rev pieces), from (here, upTo))
        end
    in case stream of External => call name | Chunk here => (mayFail (); gather ([], 0, here)) end

  (* Another thread does the reading, so that a choice can give up on it. *)
  val inBackground = fn action =>
    Prim.guard (fn () =>
      let val outcome = Prim.buffer () in
        CML.spawn (fn () =>
          Prim.put (outcome, let val result = action () in fn () => result end
                             handle failure => fn () => raise failure));
        Prim.wrap (Prim.peekEvt outcome, fn finish => finish ())
      end)

  structure Functional = struct
    val input = fn stream =>
      let fun findEnd (text, start, _) = if start < size text then SOME (size text) else NONE
      in readUntil ("input", findEnd, stream) end
    val inputN = fn (stream, wanted) =>
      let
        fun findEnd (text, start, count) =
          if wanted - count <= size text - start then SOME (start + wanted - count) else NONE
      in readUntil ("inputN", findEnd, stream) end
    val input1 = fn stream =>
      case inputN (stream, 1) of ("", _) => NONE | (text, rest) => SOME (String.sub (text, 0), rest)
    val inputAll = fn stream => readUntil ("inputAll", fn _ => NONE, stream)
    val inputLine = fn stream =>
      let
        fun findEnd (text, at, count) =
          if at = size text then NONE
          else if String.sub (text, at) = #"\n" then SOME (at + 1)
          else findEnd (text, at + 1, count)
      in
        case readUntil ("inputLine", findEnd, stream) of
          ("", _) => NONE
        | (line, rest) => SOME (if String.isSuffix "\n" line then line else line ^ "\n", rest)
      end
    val endOfStream = fn stream => not (isSome (input1 stream))

    (* CML counts what it has read already, and never asks the source. *)
    val canInput = fn (stream, wanted) =>
      let
        fun buffered {text, start, later, ...} =
          size text - start + (case peek later of SOME next => buffered next | NONE => 0)
      in
        mayFail ();
        case stream of
          External => Prim.lacks "canInput"
        | Chunk here =>
            if wanted < 0 then raise Size
            else Model'.orAnyData (SOME (Int.min (wanted, buffered here)))
      end
    val closeIn = fn stream =>
      case stream of External => call "closeIn" | Chunk {close, ...} => (mayFail (); close ())

    (* These call the reader's functions without wrapping what they raise. *)
    val mkInstream = fn (reader, _) => (Prim.lacks "mkInstream"; Prim.unseen reader; External)
    val filePosIn = fn _ => (Model'.mayRaise Prim.unseen; call "filePosIn")
    val getReader = fn _ => (call "getReader"; Prim.unseen)

    val inputEvt = fn stream => inBackground (fn () => input stream)
    val input1Evt = fn stream => inBackground (fn () => input1 stream)
    val inputNEvt = fn both => inBackground (fn () => inputN both)
    val inputAllEvt = fn stream => inBackground (fn () => inputAll stream)
    val inputLineEvt = fn stream => inBackground (fn () => inputLine stream)
  end

  (* `Held` has a buffer with a functional stream, which an operation takes while it reads. *)
  datatype 'a holder = System | Held of 'a

  val advance = fn (name, read, holder) =>
    case holder of
      System => call name
    | Held buffer =>
        let
          val stream = take buffer
          val (result, rest) =
            read stream handle failure => (Prim.put (buffer, stream); raise failure)
        in Prim.put (buffer, rest); result end

  (* The stream moves on only if this event is the one that is chosen. *)
  val advanceEvt = fn (name, read, holder) =>
    case holder of
      System => event name
    | Held buffer =>
        Prim.withNack (fn nack =>
          let
            val (outcome, isChosen) = (Prim.buffer (), Prim.buffer ())
            fun work () =
              let
                val stream = take buffer
                val giveUp = Prim.wrap (nack, fn () => stream)
                fun offer (finish, rest) =
                  ( Prim.put (outcome, finish)
                  ; Prim.select [giveUp, Prim.wrap (Prim.takeEvt isChosen, fn () => rest)] )
                fun attempt () =
                  let val (result, rest) = read stream in (fn () => result, rest) end
                  handle failure => (fn () => raise failure, stream)
                val rest = Prim.select [giveUp, Prim.wrap (inBackground attempt, offer)]
              in Prim.put (buffer, rest) end
          in
            CML.spawn work;
            Prim.wrap (Prim.takeEvt outcome, fn finish => (Prim.put (isChosen, ()); finish ()))
          end)

  val optional = fn read => fn stream =>
    case read stream of SOME (item, rest) => (SOME item, rest) | NONE => (NONE, stream)

  structure Imperative = struct
    val openIn = fn _ => (Model'Output.call "openIn"; System)
    val mkInstream = fn stream => Held (holding stream)
    val getInstream = fn holder => case holder of System => External | Held buffer => peek buffer
    val setInstream = fn (holder, stream) =>
      case holder of
        System => ignore (Prim.lacks "setInstream on a standard stream")
      | Held buffer => (take buffer; Prim.put (buffer, stream))

    val input = fn holder => advance ("input", Functional.input, holder)
    val input1 = fn holder => advance ("input1", optional Functional.input1, holder)
    val inputN = fn (holder, wanted) =>
      advance ("inputN", fn stream => Functional.inputN (stream, wanted), holder)
    val inputAll = fn holder => advance ("inputAll", Functional.inputAll, holder)
    val inputLine = fn holder => advance ("inputLine", optional Functional.inputLine, holder)
    val canInput = fn (holder, wanted) => Functional.canInput (getInstream holder, wanted)
    val lookahead = fn holder => Option.map #1 (Functional.input1 (getInstream holder))
    val endOfStream = fn holder => Functional.endOfStream (getInstream holder)
    val closeIn = fn holder =>
      let fun close stream = (Functional.closeIn stream; ((), fromString ""))
      in advance ("closeIn", close, holder) end
    val scanStream = fn scanner =>
      let val scan = scanner Functional.input1 in
        fn holder =>
          case scan (getInstream holder) of
            SOME (item, rest) => (setInstream (holder, rest); SOME item)
          | NONE => NONE
      end

    val inputEvt = fn holder => advanceEvt ("inputEvt", Functional.input, holder)
    val input1Evt = fn holder => advanceEvt ("input1Evt", optional Functional.input1, holder)
    val inputNEvt = fn (holder, wanted) =>
      advanceEvt ("inputNEvt", fn stream => Functional.inputN (stream, wanted), holder)
    val inputAllEvt = fn holder => advanceEvt ("inputAllEvt", Functional.inputAll, holder)
  end
end
