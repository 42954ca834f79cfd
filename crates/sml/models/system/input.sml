(* Input streams, on files, on strings and on channels.

   A reader of the user's is given to unseen code when its stream is made, as a writer is. From then
   on its stream is like a file's: it may give any data, or raise `Io` with any cause. *)

(* The machine keeps what is read from files and from standard input. A place there is a stream's
   number and a position, or else one of the two marks for where the imperative stream stands. *)
structure Model'Files = struct
  val moving = ~1
  val staying = ~2
  val try = fn (function, {number, position, name = _}, count) =>
    Prim.system (function, number, position, count)
  val isLate = fn reply => Prim.errorIn reply = Prim.errorNamed "again"

  (* The machine never waits for input. A thread asks again after a pause, in microseconds. *)
  val firstPause = 50
  val longer = fn pause => if pause < 5000 then Model'.plus (pause, pause) else pause

  val ask = fn request as (function, place, _) =>
    let
      fun attempt pause =
        let val reply = try request in
          case Prim.errorIn reply of
            0 => reply
          | code =>
              if isLate reply then (Prim.sync (Prim.afterEvt pause); attempt (longer pause))
              else Model'Output.raiseIo (function, #name place, code)
        end
    in attempt firstPause end

  (* Ready once the read would not have to wait. The asking ends when the event loses its choice. *)
  val readyEvt = fn request =>
    Prim.withNack (fn nack =>
      let
        val isReady = Prim.buffer ()
        fun attempt pause =
          if isLate (try request)
          then Prim.select [nack, Prim.wrap (Prim.afterEvt pause, fn _ => attempt (longer pause))]
          else Prim.put (isReady, ())
      in CML.spawn (fn () => attempt firstPause); Prim.peekEvt isReady end)
end

structure Model'Input = struct
  (* `later` holds the next chunk once it is read. Taking it locks the source. *)
  datatype 'a stream =
    External of {number : int, position : int, name : string}
  | Chunk of {text : string, start : int, later : 'a, read : unit -> string, close : unit -> unit}

  val mayFail = fn () =>
    (Model'Output.mayRaiseIo (); Model'.mayRaise Size; Model'.mayRaise Subscript)
  val call = fn name => let val any = Prim.lacks name in mayFail (); any end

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
  val readUntil = fn (function, wanted, findEnd, stream) =>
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
    in
      mayFail ();
      case stream of
        Chunk here => gather ([], 0, here)
      | External (place as {number, position, name}) =>
          let val text = Model'Files.ask (function, place, wanted)
              val position = Model'.plus (position, size text)
          in (text, External {number = number, position = position, name = name}) end
    end

  (* Another thread does the reading, so that a choice can give up on it. *)
  val inBackground = fn action =>
    Prim.guard (fn () =>
      let val outcome = Prim.buffer () in
        CML.spawn (fn () =>
          Prim.put (outcome, let val result = action () in fn () => result end
                             handle failure => fn () => raise failure));
        Prim.wrap (Prim.peekEvt outcome, fn finish => finish ())
      end)
  val readEvt = fn (function, wanted, read, stream) =>
    let fun action () = read stream in
      case stream of
        External place => Prim.wrap (Model'Files.readyEvt (function, place, wanted), action)
      | Chunk _ => inBackground action
    end

  structure Functional = struct
    val input = fn stream =>
      let fun findEnd (text, start, _) = if start < size text then SOME (size text) else NONE
      in readUntil ("input", 0, findEnd, stream) end
    val readSome = fn (function, stream, wanted) =>
      let
        fun findEnd (text, start, count) =
          if wanted - count <= size text - start then SOME (start + wanted - count) else NONE
      in readUntil (function, wanted, findEnd, stream) end
    val inputN = fn (stream, wanted) =>
      if wanted < 0 then raise Subscript else readSome ("inputN", stream, wanted)
    val input1 = fn stream =>
      case readSome ("input1", stream, 1) of
        ("", _) => NONE
      | (text, rest) => SOME (String.sub (text, 0), rest)
    val inputAll = fn stream => readUntil ("inputAll", 0, fn _ => NONE, stream)
    val inputLine = fn stream =>
      let
        fun findEnd (text, at, count) =
          if at = size text then NONE
          else if String.sub (text, at) = #"\n" then SOME (at + 1)
          else findEnd (text, at + 1, count)
      in
        case readUntil ("inputLine", 0, findEnd, stream) of
          ("", _) => NONE
        | (line, rest) => SOME (if String.isSuffix "\n" line then line else line ^ "\n", rest)
      end
    val endOfStream = fn stream => not (isSome (input1 stream))

    (* CML counts what it has read already. Only a file is asked for more, as in the Basis. *)
    val canInput = fn (stream, wanted) =>
      let
        fun buffered {text, start, later, ...} =
          size text - start + (case peek later of SOME next => buffered next | NONE => 0)
      in
        mayFail ();
        if wanted < 0 then raise Size else ();
        case stream of
          External place =>
            let val reply = Model'Files.try ("canInput", place, wanted)
            in if Prim.errorIn reply = 0 then SOME reply else NONE end
        | Chunk here => Model'.orAnyData (SOME (Int.min (wanted, buffered here)))
      end
    val closeIn = fn stream =>
      ( mayFail ()
      ; case stream of
          External place => ignore (Model'Files.ask ("closeIn", place, 0))
        | Chunk {close, ...} => close () )

    (* These call the reader's functions without wrapping what they raise. *)
    val mkInstream = fn (reader, _) =>
      let val place = Prim.lacks "mkInstream" in Prim.unseen reader; External place end
    val filePosIn = fn _ => (Model'.mayRaise Prim.unseen; call "filePosIn")
    val getReader = fn _ => (call "getReader"; Prim.unseen)

    val inputEvt = fn stream => readEvt ("inputEvt", 0, input, stream)
    val input1Evt = fn stream => readEvt ("input1Evt", 1, input1, stream)
    val inputNEvt = fn (stream, wanted) =>
      readEvt ("inputNEvt", wanted, fn stream => inputN (stream, wanted), stream)
    val inputAllEvt = fn stream => readEvt ("inputAllEvt", 0, inputAll, stream)
    val inputLineEvt = fn stream => readEvt ("inputLineEvt", 0, inputLine, stream)
  end

  (* `Held` has a buffer with a functional stream, which an operation takes while it reads. *)
  datatype 'a holder = System of int * string | Held of 'a

  val placeOf = fn ((number, name), position) => {number = number, position = position, name = name}
  val streamOf = fn (function, file as (_, name)) =>
    let
      val cursor = placeOf (file, Model'Files.staying)
      val position = Model'Files.ask (function, cursor, 0)
      val number = Model'Files.try ("sourceOfInstream", cursor, 0)
    in External {number = number, position = position, name = name} end
  val putBack = fn (holder, stream) =>
    case (holder, stream) of
      (Held buffer, _) => Prim.put (buffer, stream)
    | (System (number, _), External place) =>
        ignore (Model'Files.try ("setInstream", place, number))
    | (System _, Chunk _) => ignore (Prim.lacks "setInstream from a file to a string or a channel")

  val look = fn holder =>
    case holder of
      System file => External (placeOf (file, Model'Files.staying))
    | Held buffer => peek buffer
  val advance = fn (read, holder) =>
    let
      val stream =
        case holder of
          System file => External (placeOf (file, Model'Files.moving))
        | Held buffer => take buffer
      val leave = fn rest => case holder of System _ => () | Held buffer => Prim.put (buffer, rest)
      val (result, rest) = read stream handle failure => (leave stream; raise failure)
    in leave rest; result end

  (* The stream moves on only if this event is the one that is chosen. *)
  val advanceEvt = fn (function, wanted, read, holder) =>
    Prim.withNack (fn nack =>
      let
        val (outcome, isChosen) = (Prim.buffer (), Prim.buffer ())
        fun work () =
          let
            val stream =
              case holder of
                System file => streamOf ("lockInstream", file)
              | Held buffer => take buffer
            val giveUp = Prim.wrap (nack, fn () => stream)
            fun offer (finish, rest) =
              ( Prim.put (outcome, finish)
              ; Prim.select [giveUp, Prim.wrap (Prim.takeEvt isChosen, fn () => rest)] )
            fun attempt stream =
              let val (result, rest) = read stream in (fn () => result, rest) end
              handle failure => (fn () => raise failure, stream)
            val reading = readEvt (function, wanted, attempt, stream)
          in putBack (holder, Prim.select [giveUp, Prim.wrap (reading, offer)]) end
      in
        CML.spawn work;
        Prim.wrap (Prim.takeEvt outcome, fn finish => (Prim.put (isChosen, ()); finish ()))
      end)

  val optional = fn read => fn stream =>
    case read stream of SOME (item, rest) => (SOME item, rest) | NONE => (NONE, stream)

  structure Imperative = struct
    val openIn = fn path => System (Model'Output.ask ("openIn", path, path, ""), path)
    val mkInstream = fn stream => Held (holding stream)
    val getInstream = fn holder =>
      case holder of System file => streamOf ("getInstream", file) | Held buffer => peek buffer
    val setInstream = fn (holder, stream) =>
      ( case holder of System _ => () | Held buffer => ignore (take buffer)
      ; putBack (holder, stream) )

    val input = fn holder => advance (Functional.input, holder)
    val input1 = fn holder => advance (optional Functional.input1, holder)
    val inputN = fn (holder, wanted) =>
      advance (fn stream => Functional.inputN (stream, wanted), holder)
    val inputAll = fn holder => advance (Functional.inputAll, holder)
    val inputLine = fn holder => advance (optional Functional.inputLine, holder)
    val canInput = fn (holder, wanted) => Functional.canInput (look holder, wanted)
    val lookahead = fn holder => Option.map #1 (Functional.input1 (look holder))
    val endOfStream = fn holder => Functional.endOfStream (look holder)
    val closeIn = fn holder =>
      let fun close stream = (Functional.closeIn stream; ((), fromString ""))
      in advance (close, holder) end
    val scanStream = fn scanner =>
      let val scan = scanner Functional.input1 in
        fn holder =>
          case scan (getInstream holder) of
            SOME (item, rest) => (setInstream (holder, rest); SOME item)
          | NONE => NONE
      end

    val inputEvt = fn holder => advanceEvt ("inputEvt", 0, Functional.input, holder)
    val input1Evt = fn holder => advanceEvt ("input1Evt", 1, optional Functional.input1, holder)
    val inputNEvt = fn (holder, wanted) =>
      advanceEvt ("inputNEvt", wanted, fn stream => Functional.inputN (stream, wanted), holder)
    val inputAllEvt = fn holder => advanceEvt ("inputAllEvt", 0, Functional.inputAll, holder)
  end
end
