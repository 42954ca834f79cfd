(* The growing buffers of SML/NJ 110.99. *)

signature MONO_BUFFER = sig
  type buf
  type elem
  type vector
  type slice
  type array
  type array_slice

  val maxLen : int
  val new : int -> buf
  val contents : buf -> vector
  val copy : {src : buf, dst : array, di : int} -> unit
  val length : buf -> int
  val sub : buf * int -> elem
  val clear : buf -> unit
  val reset : buf -> unit
  val reserve : buf * int -> unit
  val add1 : buf * elem -> unit
  val addVec : buf * vector -> unit
  val addSlice : buf * slice -> unit
  val addArr : buf * array -> unit
  val addArrSlice : buf * array_slice -> unit
end

(* A buffer is a cell with its length and its elements, the last one first. *)
functor Model'Buffer (
  val pack : 'a list -> 'v
  val ofVector : 'v -> 'a list
  val ofSlice : 's -> 'a list
) = struct
  val maxLen = Model'.maxLen
  val new = fn hint => (Model'.checkSize hint; ref (0, []))
  val clear = fn buffer => buffer := (0, [])
  val reset = clear
  val reserve = fn (_, count) => if count < 0 then raise Size else ()

  val length = fn buffer => #1 (!buffer)
  val toList = fn buffer => rev (#2 (!buffer))
  val contents = fn buffer => pack (toList buffer)
  val copy = fn {src, dst, di} => Model'Cells.copy (toList src, dst, di)
  val sub = fn (buffer, i) => List.nth (toList buffer, i)

  val add = fn (buffer, items) =>
    let
      val (count, held) = !buffer
      val count = Model'.plus (count, List.length items)
    in
      if maxLen < count then raise Subscript else buffer := (count, List.revAppend (items, held))
    end
  val add1 = fn (buffer, x) => add (buffer, [x])
  val addVec = fn (buffer, vector) => add (buffer, ofVector vector)
  val addSlice = fn (buffer, slice) => add (buffer, ofSlice slice)
  val addArr = fn (buffer, array) => add (buffer, Model'Any.Array.toList array)
  val addArrSlice = fn (buffer, slice) => add (buffer, Model'Any.ArraySlice.toList slice)
end

structure CharBuffer : MONO_BUFFER
  where type elem = char where type vector = string where type slice = substring
  where type array = CharArray.array where type array_slice = CharArraySlice.slice
= Model'Buffer (val pack = Model'.join val ofVector = explode val ofSlice = Substring.explode)

structure Word8Buffer : MONO_BUFFER
  where type elem = Word8.word where type vector = Word8Vector.vector
  where type slice = Word8VectorSlice.slice
  where type array = Word8Array.array where type array_slice = Word8ArraySlice.slice
= Model'Buffer (
  val pack = Model'Any.pack
  val ofVector = Model'Any.Vector.toList
  val ofSlice = Model'Any.VectorSlice.toList)
