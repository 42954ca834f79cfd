signature PACK_WORD = sig
  val bytesPerElem : int
  val isBigEndian : bool
  val subVec : Word8Vector.vector * int -> LargeWord.word
  val subVecX : Word8Vector.vector * int -> LargeWord.word
  val subArr : Word8Array.array * int -> LargeWord.word
  val subArrX : Word8Array.array * int -> LargeWord.word
  val update : Word8Array.array * int * LargeWord.word -> unit
end

signature PACK_REAL = sig
  type real
  val bytesPerElem : int
  val isBigEndian : bool
  val toBytes : real -> Word8Vector.vector
  val fromBytes : Word8Vector.vector -> real
  val subVec : Word8Vector.vector * int -> real
  val subArr : Word8Array.array * int -> real
  val update : Word8Array.array * int * real -> unit
end

functor Model'PackWord (val bytesPerElem : int val isBigEndian : bool) = struct
  val bytesPerElem = bytesPerElem
  val isBigEndian = isBigEndian

  (* Where the element with this index starts. *)
  val start = fn (length, index) =>
    if index < 0 orelse index >= length div bytesPerElem then raise Subscript
    else index * bytesPerElem
  (* How far up in the word the byte at this offset is. *)
  val shift = fn offset =>
    Word.fromInt (8 * (if isBigEndian then bytesPerElem - 1 - offset else offset))
  val byte = fn (word, offset) => Word8.fromLarge (Word64.>> (word, shift offset))

  val read = fn (length, sub, bytes, index) =>
    let
      val first = start (length bytes, index)
      fun from (offset, word) =
        if offset = bytesPerElem then word
        else
          let val part = Word64.<< (sub (bytes, first + offset), shift offset)
          in from (offset + 1, Word64.orb (word, part)) end
    in from (0, 0w0) end
  val extended = fn word => Prim.word (64, Prim.signed (Prim.word (8 * bytesPerElem, word)))

  val subVec = fn (bytes, index) => read (Word8Vector.length, Word8Vector.sub, bytes, index)
  val subArr = fn (bytes, index) => read (Word8Array.length, Word8Array.sub, bytes, index)
  val subVecX = fn place => extended (subVec place)
  val subArrX = fn place => extended (subArr place)
  val update = fn (bytes, index, word) =>
    let
      val first = start (Word8Array.length bytes, index)
      fun from offset =
        if offset = bytesPerElem then ()
        else (Word8Array.update (bytes, first + offset, byte (word, offset)); from (offset + 1))
    in from 0 end
end

functor Model'PackReal (val bytesPerElem : int val isBigEndian : bool) = struct
  structure Words = Model'PackWord (val bytesPerElem = bytesPerElem val isBigEndian = isBigEndian)

  val bytesPerElem = bytesPerElem
  val isBigEndian = isBigEndian
  val encode = fn x => Prim.toBits (if bytesPerElem = 4 then Prim.single x else x)
  val decode = fn word => Prim.fromBits (Prim.word (8 * bytesPerElem, word))

  val subVec = fn place => decode (Words.subVec place)
  val subArr = fn place => decode (Words.subArr place)
  val update = fn (bytes, index, x) => Words.update (bytes, index, encode x)
  val fromBytes = fn bytes => subVec (bytes, 0)
  val toBytes = fn x =>
    Word8Vector.tabulate (bytesPerElem, fn offset => Words.byte (encode x, offset))
end

structure PackWord16Big : PACK_WORD = Model'PackWord (val bytesPerElem = 2 val isBigEndian = true)
structure PackWord32Big : PACK_WORD = Model'PackWord (val bytesPerElem = 4 val isBigEndian = true)
structure PackWord64Big : PACK_WORD = Model'PackWord (val bytesPerElem = 8 val isBigEndian = true)
structure PackWord16Little : PACK_WORD =
  Model'PackWord (val bytesPerElem = 2 val isBigEndian = false)
structure PackWord32Little : PACK_WORD =
  Model'PackWord (val bytesPerElem = 4 val isBigEndian = false)
structure PackWord64Little : PACK_WORD =
  Model'PackWord (val bytesPerElem = 8 val isBigEndian = false)

structure PackReal32Big : PACK_REAL where type real = Real32.real =
  Model'PackReal (val bytesPerElem = 4 val isBigEndian = true)
structure PackReal32Little : PACK_REAL where type real = Real32.real =
  Model'PackReal (val bytesPerElem = 4 val isBigEndian = false)
structure PackReal64Big : PACK_REAL where type real = real =
  Model'PackReal (val bytesPerElem = 8 val isBigEndian = true)
structure PackReal64Little : PACK_REAL where type real = real =
  Model'PackReal (val bytesPerElem = 8 val isBigEndian = false)
structure PackRealBig = PackReal64Big
structure PackRealLittle = PackReal64Little
