(* Streams have events only in CML's version of the Basis. *)

signature STREAM_IO = sig
  type elem
  type vector
  type reader
  type writer
  type pos
  type instream
  type outstream
  type out_pos

  val input : instream -> vector * instream
  val input1 : instream -> (elem * instream) option
  val inputN : instream * int -> vector * instream
  val inputAll : instream -> vector * instream
  val canInput : instream * int -> int option
  val closeIn : instream -> unit
  val endOfStream : instream -> bool
  val mkInstream : reader * vector -> instream
  val getReader : instream -> reader * vector
  val filePosIn : instream -> pos

  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
  val flushOut : outstream -> unit
  val closeOut : outstream -> unit
  val setBufferMode : outstream * IO.buffer_mode -> unit
  val getBufferMode : outstream -> IO.buffer_mode
  val mkOutstream : writer * IO.buffer_mode -> outstream
  val getWriter : outstream -> writer * IO.buffer_mode
  val getPosOut : outstream -> out_pos
  val setPosOut : out_pos -> outstream
  val filePosOut : out_pos -> pos

  structure Optional' : sig
    val inputEvt : instream -> (vector * instream) CML.event
    val input1Evt : instream -> (elem * instream) option CML.event
    val inputNEvt : instream * int -> (vector * instream) CML.event
    val inputAllEvt : instream -> (vector * instream) CML.event
  end
end

signature TEXT_STREAM_IO = sig
  include STREAM_IO where type elem = char where type vector = string
  val inputLine : instream -> (string * instream) option
  val outputSubstr : outstream * substring -> unit
  structure Optional' : sig
    val inputLineEvt : instream -> (string * instream) option CML.event
  end
end

signature IMPERATIVE_IO = sig
  structure StreamIO : STREAM_IO
  type elem = StreamIO.elem
  type vector = StreamIO.vector
  type instream
  type outstream

  val input : instream -> vector
  val input1 : instream -> elem option
  val inputN : instream * int -> vector
  val inputAll : instream -> vector
  val canInput : instream * int -> int option
  val lookahead : instream -> elem option
  val closeIn : instream -> unit
  val endOfStream : instream -> bool
  val mkInstream : StreamIO.instream -> instream
  val getInstream : instream -> StreamIO.instream
  val setInstream : instream * StreamIO.instream -> unit

  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
  val flushOut : outstream -> unit
  val closeOut : outstream -> unit
  val mkOutstream : StreamIO.outstream -> outstream
  val getOutstream : outstream -> StreamIO.outstream
  val setOutstream : outstream * StreamIO.outstream -> unit
  val getPosOut : outstream -> StreamIO.out_pos
  val setPosOut : outstream * StreamIO.out_pos -> unit

  structure Optional' : sig
    val inputEvt : instream -> vector CML.event
    val input1Evt : instream -> elem option CML.event
    val inputNEvt : instream * int -> vector CML.event
    val inputAllEvt : instream -> vector CML.event
  end
end

signature BIN_IO = sig
  include IMPERATIVE_IO
    where type StreamIO.elem = Word8.word
    where type StreamIO.vector = Word8Vector.vector
    where type StreamIO.reader = BinPrimIO.reader
    where type StreamIO.writer = BinPrimIO.writer
    where type StreamIO.pos = BinPrimIO.pos
  val openIn : string -> instream
  val openOut : string -> outstream
  val openAppend : string -> outstream
end

(* This cannot include IMPERATIVE_IO, since its StreamIO has more names. *)
signature TEXT_IO = sig
  structure StreamIO : TEXT_STREAM_IO
    where type reader = TextPrimIO.reader
    where type writer = TextPrimIO.writer
    where type pos = TextPrimIO.pos
  type elem = char
  type vector = string
  type instream
  type outstream

  val stdIn : instream
  val openIn : string -> instream
  val openString : string -> instream
  val input : instream -> vector
  val input1 : instream -> elem option
  val inputN : instream * int -> vector
  val inputAll : instream -> vector
  val inputLine : instream -> string option
  val canInput : instream * int -> int option
  val lookahead : instream -> elem option
  val closeIn : instream -> unit
  val endOfStream : instream -> bool
  val mkInstream : StreamIO.instream -> instream
  val getInstream : instream -> StreamIO.instream
  val setInstream : instream * StreamIO.instream -> unit
  val scanStream :
    ((char, StreamIO.instream) StringCvt.reader -> ('a, StreamIO.instream) StringCvt.reader)
    -> instream -> 'a option

  val stdOut : outstream
  val stdErr : outstream
  val openOut : string -> outstream
  val openAppend : string -> outstream
  val print : string -> unit
  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
  val outputSubstr : outstream * substring -> unit
  val flushOut : outstream -> unit
  val closeOut : outstream -> unit
  val mkOutstream : StreamIO.outstream -> outstream
  val getOutstream : outstream -> StreamIO.outstream
  val setOutstream : outstream * StreamIO.outstream -> unit
  val getPosOut : outstream -> StreamIO.out_pos
  val setPosOut : outstream * StreamIO.out_pos -> unit

  structure Optional' : sig
    val inputEvt : instream -> vector CML.event
    val input1Evt : instream -> elem option CML.event
    val inputNEvt : instream * int -> vector CML.event
    val inputAllEvt : instream -> vector CML.event
    val openChanIn : string CML.chan -> instream
    val openChanOut : string CML.chan -> outstream
  end
end

signature CML_STREAM_IO = STREAM_IO
signature CML_TEXT_STREAM_IO = TEXT_STREAM_IO
signature CML_IMPERATIVE_IO = IMPERATIVE_IO
signature CML_BIN_IO = BIN_IO
signature CML_TEXT_IO = TEXT_IO
