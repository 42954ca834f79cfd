signature BYTE = sig
  val byteToChar : Word8.word -> char
  val charToByte : char -> Word8.word
  val bytesToString : Word8Vector.vector -> string
  val stringToBytes : string -> Word8Vector.vector
  val unpackStringVec : Word8VectorSlice.slice -> string
  val unpackString : Word8ArraySlice.slice -> string
  val packString : Word8Array.array * int * substring -> unit
end

structure Byte : BYTE = struct
  val byteToChar = fn byte => Prim.unsigned byte handle _ => 0
  val charToByte = fn c => Prim.word (8, c)

  val textOf = fn bytes => Model'.join (map byteToChar bytes)
  val bytesToString = fn bytes => textOf (Model'Any.Vector.toList bytes)
  val unpackStringVec = fn slice => textOf (Model'Any.VectorSlice.toList slice)
  val unpackString = fn slice => textOf (Model'Any.ArraySlice.toList slice)
  val stringToBytes = fn text => Model'Any.pack (map charToByte (explode text))
  val packString = fn (array, start, part) =>
    Model'Cells.copy (map charToByte (Substring.explode part), array, start)
    handle Overflow => raise Subscript
end
