(* The elements of these streams may be anything, and the user's code does the work on vectors. *)

signature Model'SEQUENCES = sig
  structure Vector : MONO_VECTOR
  structure VectorSlice : MONO_VECTOR_SLICE
  structure Array : MONO_ARRAY
  structure ArraySlice : MONO_ARRAY_SLICE
  val someElem : Vector.elem
end

(* Unseen code that has all that a library uses of these sequences. *)
functor Model'Unseen (Of : Model'SEQUENCES) = struct
  local open Of in
    val call = fn argument =>
      Prim.unseen
        ( argument, someElem
        , (Vector.concat, Vector.exists, Vector.fromList, Vector.length, Vector.sub)
        , (Vector.tabulate, VectorSlice.base, VectorSlice.concat, VectorSlice.exists)
        , (VectorSlice.full, VectorSlice.length, VectorSlice.slice, VectorSlice.sub)
        , (VectorSlice.vector, Array.array, Array.copyVec, Array.length, Array.tabulate)
        , (Array.update, Array.vector, ArraySlice.base, ArraySlice.copyVec, ArraySlice.full)
        , (ArraySlice.length, ArraySlice.slice, ArraySlice.vector) )
  end
end

functor PrimIO (Of : sig include Model'SEQUENCES eqtype pos val compare : pos * pos -> order end)
  : PRIM_IO =
struct
  structure Constructors = Model'PrimIO ()
  structure Unseen = Model'Unseen (Of)
  open Constructors

  val compare = Of.compare
  val openVector = Unseen.call
  val nullRd = Unseen.call
  val nullWr = Unseen.call
  val augmentReader = Unseen.call
  val augmentWriter = Unseen.call
end

functor StreamIO (Of : sig include Model'SEQUENCES structure PrimIO : PRIM_IO end) : STREAM_IO =
struct
  structure Unseen = Model'Unseen (Of)
  val call = fn argument =>
    Unseen.call (argument, Of.PrimIO.augmentReader, Of.PrimIO.augmentWriter)

  val input = call and input1 = call and inputN = call and inputAll = call and canInput = call
  val closeIn = call and endOfStream = call and mkInstream = call and getReader = call
  val filePosIn = call and output = call and output1 = call and flushOut = call and closeOut = call
  val setBufferMode = call and getBufferMode = call and mkOutstream = call and getWriter = call
  val getPosOut = call and setPosOut = call and filePosOut = call
end

(* An imperative stream is a cell with a functional one. *)
functor ImperativeIO (structure StreamIO : STREAM_IO) : IMPERATIVE_IO = struct
  structure StreamIO = StreamIO
  val advance = fn (cell, (result, rest)) => (cell := rest; result)

  val mkInstream = fn stream => ref stream
  val getInstream = fn cell => !cell
  val setInstream = fn (cell, stream) => cell := stream
  val input = fn cell => advance (cell, StreamIO.input (!cell))
  val input1 = fn cell => Option.map (fn read => advance (cell, read)) (StreamIO.input1 (!cell))
  val inputN = fn (cell, wanted) => advance (cell, StreamIO.inputN (!cell, wanted))
  val inputAll = fn cell => advance (cell, StreamIO.inputAll (!cell))
  val canInput = fn (cell, wanted) => StreamIO.canInput (!cell, wanted)
  val lookahead = fn cell => Option.map #1 (StreamIO.input1 (!cell))
  val closeIn = fn cell => StreamIO.closeIn (!cell)
  val endOfStream = fn cell => StreamIO.endOfStream (!cell)

  val mkOutstream = mkInstream
  val getOutstream = getInstream
  val setOutstream = setInstream
  val output = fn (cell, items) => StreamIO.output (!cell, items)
  val output1 = fn (cell, item) => StreamIO.output1 (!cell, item)
  val flushOut = fn cell => StreamIO.flushOut (!cell)
  val closeOut = fn cell => StreamIO.closeOut (!cell)
  val getPosOut = fn cell => StreamIO.getPosOut (!cell)
  val setPosOut = fn (cell, position) => cell := StreamIO.setPosOut position
end
