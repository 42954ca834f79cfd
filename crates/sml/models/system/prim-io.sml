signature IO = sig
  exception Io of {name : string, function : string, cause : exn}
  exception BlockingNotSupported
  exception NonblockingNotSupported
  exception RandomAccessNotSupported
  exception ClosedStream
  datatype buffer_mode = NO_BUF | LINE_BUF | BLOCK_BUF
  structure Optional' : sig exception TerminatedStream end
end

structure IO : IO = struct
  exception Io of {name : string, function : string, cause : exn}
  exception BlockingNotSupported
  exception NonblockingNotSupported
  exception RandomAccessNotSupported
  exception ClosedStream
  exception TerminatedStream
  datatype buffer_mode = NO_BUF | LINE_BUF | BLOCK_BUF
end

(* The fields of readers and writers are CML's. The Basis has others, which no model selects. *)
signature PRIM_IO = sig
  type elem
  type vector
  type vector_slice
  type array
  type array_slice
  eqtype pos
  val compare : pos * pos -> order

  datatype reader = RD of
    { name : string, chunkSize : int
    , readVec : int -> vector, readArr : array_slice -> int
    , readVecEvt : int -> vector CML.event, readArrEvt : array_slice -> int CML.event
    , avail : unit -> Position.int option
    , getPos : (unit -> pos) option, setPos : (pos -> unit) option
    , endPos : (unit -> pos) option, verifyPos : (unit -> pos) option
    , close : unit -> unit, ioDesc : OS.IO.iodesc option }
  datatype writer = WR of
    { name : string, chunkSize : int
    , writeVec : vector_slice -> int, writeArr : array_slice -> int
    , writeVecEvt : vector_slice -> int CML.event, writeArrEvt : array_slice -> int CML.event
    , getPos : (unit -> pos) option, setPos : (pos -> unit) option
    , endPos : (unit -> pos) option, verifyPos : (unit -> pos) option
    , close : unit -> unit, ioDesc : OS.IO.iodesc option }

  structure Optional' : sig
    type 'a event = 'a CML.event
    val openVector : vector -> reader
    val nullRd : unit -> reader
    val nullWr : unit -> writer
    val augmentReader : reader -> reader
    val augmentWriter : writer -> writer
  end
end

functor Model'PrimIO () = struct
  datatype reader = RD of {close : unit -> unit}
  datatype writer = WR of {close : unit -> unit}
  val compare = fn positions => Position.compare positions
end

structure TextPrimIO : PRIM_IO
  where type elem = char
  where type vector = string
  where type vector_slice = CharVectorSlice.slice
  where type array = CharArray.array
  where type array_slice = CharArraySlice.slice
  where type pos = Position.int = Model'PrimIO ()

structure BinPrimIO : PRIM_IO
  where type elem = Word8.word
  where type vector = Word8Vector.vector
  where type vector_slice = Word8VectorSlice.slice
  where type array = Word8Array.array
  where type array_slice = Word8ArraySlice.slice
  where type pos = Position.int = Model'PrimIO ()
