(* The monomorphic vectors and arrays. SML/NJ has only those of Char, Word8, Real and Real64,
   and none of two dimensions. *)

structure CharVector : MONO_VECTOR where type elem = char where type vector = string = struct
  open Model'Chars.Vector
  val fromList = Prim.concat
  val concat = Prim.concat
end
structure CharVectorSlice : MONO_VECTOR_SLICE
  where type elem = char where type vector = string where type slice = substring = struct
  open Model'Chars.VectorSlice
  val vector = Model'.cut
  val concat = fn parts => Prim.concat (List.map vector parts)
end
structure CharArray : MONO_ARRAY
  where type elem = char where type vector = string = Model'Chars.Array
structure CharArraySlice : MONO_ARRAY_SLICE
  where type elem = char where type vector = string
  where type vector_slice = substring where type array = CharArray.array
  = Model'Chars.ArraySlice
structure CharArray2 : MONO_ARRAY2
  where type elem = char where type vector = string = Model'Array2 (val pack = Model'.join)

structure BoolVector : MONO_VECTOR where type elem = bool = Model'Any.Vector
structure BoolVectorSlice : MONO_VECTOR_SLICE
  where type elem = bool where type vector = BoolVector.vector = Model'Any.VectorSlice
structure BoolArray : MONO_ARRAY
  where type elem = bool where type vector = BoolVector.vector = Model'Any.Array
structure BoolArraySlice : MONO_ARRAY_SLICE
  where type elem = bool where type vector = BoolVector.vector
  where type vector_slice = BoolVectorSlice.slice where type array = BoolArray.array
  = Model'Any.ArraySlice
structure BoolArray2 : MONO_ARRAY2
  where type elem = bool where type vector = BoolVector.vector = Model'AnyArray2

structure IntVector : MONO_VECTOR where type elem = int = Model'Any.Vector
structure IntVectorSlice : MONO_VECTOR_SLICE
  where type elem = int where type vector = IntVector.vector = Model'Any.VectorSlice
structure IntArray : MONO_ARRAY
  where type elem = int where type vector = IntVector.vector = Model'Any.Array
structure IntArraySlice : MONO_ARRAY_SLICE
  where type elem = int where type vector = IntVector.vector
  where type vector_slice = IntVectorSlice.slice where type array = IntArray.array
  = Model'Any.ArraySlice
structure IntArray2 : MONO_ARRAY2
  where type elem = int where type vector = IntVector.vector = Model'AnyArray2

structure Int8Vector : MONO_VECTOR where type elem = Prim.int8 = Model'Any.Vector
structure Int8VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.int8 where type vector = Int8Vector.vector = Model'Any.VectorSlice
structure Int8Array : MONO_ARRAY
  where type elem = Prim.int8 where type vector = Int8Vector.vector = Model'Any.Array
structure Int8ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.int8 where type vector = Int8Vector.vector
  where type vector_slice = Int8VectorSlice.slice where type array = Int8Array.array
  = Model'Any.ArraySlice
structure Int8Array2 : MONO_ARRAY2
  where type elem = Prim.int8 where type vector = Int8Vector.vector = Model'AnyArray2

structure Int16Vector : MONO_VECTOR where type elem = Prim.int16 = Model'Any.Vector
structure Int16VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.int16 where type vector = Int16Vector.vector = Model'Any.VectorSlice
structure Int16Array : MONO_ARRAY
  where type elem = Prim.int16 where type vector = Int16Vector.vector = Model'Any.Array
structure Int16ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.int16 where type vector = Int16Vector.vector
  where type vector_slice = Int16VectorSlice.slice where type array = Int16Array.array
  = Model'Any.ArraySlice
structure Int16Array2 : MONO_ARRAY2
  where type elem = Prim.int16 where type vector = Int16Vector.vector = Model'AnyArray2

structure Int32Vector : MONO_VECTOR where type elem = Prim.int32 = Model'Any.Vector
structure Int32VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.int32 where type vector = Int32Vector.vector = Model'Any.VectorSlice
structure Int32Array : MONO_ARRAY
  where type elem = Prim.int32 where type vector = Int32Vector.vector = Model'Any.Array
structure Int32ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.int32 where type vector = Int32Vector.vector
  where type vector_slice = Int32VectorSlice.slice where type array = Int32Array.array
  = Model'Any.ArraySlice
structure Int32Array2 : MONO_ARRAY2
  where type elem = Prim.int32 where type vector = Int32Vector.vector = Model'AnyArray2

structure Int64Vector : MONO_VECTOR where type elem = Prim.int64 = Model'Any.Vector
structure Int64VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.int64 where type vector = Int64Vector.vector = Model'Any.VectorSlice
structure Int64Array : MONO_ARRAY
  where type elem = Prim.int64 where type vector = Int64Vector.vector = Model'Any.Array
structure Int64ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.int64 where type vector = Int64Vector.vector
  where type vector_slice = Int64VectorSlice.slice where type array = Int64Array.array
  = Model'Any.ArraySlice
structure Int64Array2 : MONO_ARRAY2
  where type elem = Prim.int64 where type vector = Int64Vector.vector = Model'AnyArray2

structure IntInfVector : MONO_VECTOR where type elem = Prim.intInf = Model'Any.Vector
structure IntInfVectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.intInf where type vector = IntInfVector.vector = Model'Any.VectorSlice
structure IntInfArray : MONO_ARRAY
  where type elem = Prim.intInf where type vector = IntInfVector.vector = Model'Any.Array
structure IntInfArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.intInf where type vector = IntInfVector.vector
  where type vector_slice = IntInfVectorSlice.slice where type array = IntInfArray.array
  = Model'Any.ArraySlice
structure IntInfArray2 : MONO_ARRAY2
  where type elem = Prim.intInf where type vector = IntInfVector.vector = Model'AnyArray2

structure WordVector : MONO_VECTOR where type elem = word = Model'Any.Vector
structure WordVectorSlice : MONO_VECTOR_SLICE
  where type elem = word where type vector = WordVector.vector = Model'Any.VectorSlice
structure WordArray : MONO_ARRAY
  where type elem = word where type vector = WordVector.vector = Model'Any.Array
structure WordArraySlice : MONO_ARRAY_SLICE
  where type elem = word where type vector = WordVector.vector
  where type vector_slice = WordVectorSlice.slice where type array = WordArray.array
  = Model'Any.ArraySlice
structure WordArray2 : MONO_ARRAY2
  where type elem = word where type vector = WordVector.vector = Model'AnyArray2

structure Word8Vector : MONO_VECTOR where type elem = Prim.word8 = Model'Any.Vector
structure Word8VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.word8 where type vector = Word8Vector.vector = Model'Any.VectorSlice
structure Word8Array : MONO_ARRAY
  where type elem = Prim.word8 where type vector = Word8Vector.vector = Model'Any.Array
structure Word8ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.word8 where type vector = Word8Vector.vector
  where type vector_slice = Word8VectorSlice.slice where type array = Word8Array.array
  = Model'Any.ArraySlice
structure Word8Array2 : MONO_ARRAY2
  where type elem = Prim.word8 where type vector = Word8Vector.vector = Model'AnyArray2

structure Word16Vector : MONO_VECTOR where type elem = Prim.word16 = Model'Any.Vector
structure Word16VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.word16 where type vector = Word16Vector.vector = Model'Any.VectorSlice
structure Word16Array : MONO_ARRAY
  where type elem = Prim.word16 where type vector = Word16Vector.vector = Model'Any.Array
structure Word16ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.word16 where type vector = Word16Vector.vector
  where type vector_slice = Word16VectorSlice.slice where type array = Word16Array.array
  = Model'Any.ArraySlice
structure Word16Array2 : MONO_ARRAY2
  where type elem = Prim.word16 where type vector = Word16Vector.vector = Model'AnyArray2

structure Word32Vector : MONO_VECTOR where type elem = Prim.word32 = Model'Any.Vector
structure Word32VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.word32 where type vector = Word32Vector.vector = Model'Any.VectorSlice
structure Word32Array : MONO_ARRAY
  where type elem = Prim.word32 where type vector = Word32Vector.vector = Model'Any.Array
structure Word32ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.word32 where type vector = Word32Vector.vector
  where type vector_slice = Word32VectorSlice.slice where type array = Word32Array.array
  = Model'Any.ArraySlice
structure Word32Array2 : MONO_ARRAY2
  where type elem = Prim.word32 where type vector = Word32Vector.vector = Model'AnyArray2

structure Word64Vector : MONO_VECTOR where type elem = Prim.word64 = Model'Any.Vector
structure Word64VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.word64 where type vector = Word64Vector.vector = Model'Any.VectorSlice
structure Word64Array : MONO_ARRAY
  where type elem = Prim.word64 where type vector = Word64Vector.vector = Model'Any.Array
structure Word64ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.word64 where type vector = Word64Vector.vector
  where type vector_slice = Word64VectorSlice.slice where type array = Word64Array.array
  = Model'Any.ArraySlice
structure Word64Array2 : MONO_ARRAY2
  where type elem = Prim.word64 where type vector = Word64Vector.vector = Model'AnyArray2

structure Real32Vector : MONO_VECTOR where type elem = Prim.real32 = Model'Any.Vector
structure Real32VectorSlice : MONO_VECTOR_SLICE
  where type elem = Prim.real32 where type vector = Real32Vector.vector = Model'Any.VectorSlice
structure Real32Array : MONO_ARRAY
  where type elem = Prim.real32 where type vector = Real32Vector.vector = Model'Any.Array
structure Real32ArraySlice : MONO_ARRAY_SLICE
  where type elem = Prim.real32 where type vector = Real32Vector.vector
  where type vector_slice = Real32VectorSlice.slice where type array = Real32Array.array
  = Model'Any.ArraySlice
structure Real32Array2 : MONO_ARRAY2
  where type elem = Prim.real32 where type vector = Real32Vector.vector = Model'AnyArray2

structure Real64Vector : MONO_VECTOR where type elem = real = Model'Any.Vector
structure Real64VectorSlice : MONO_VECTOR_SLICE
  where type elem = real where type vector = Real64Vector.vector = Model'Any.VectorSlice
structure Real64Array : MONO_ARRAY
  where type elem = real where type vector = Real64Vector.vector = Model'Any.Array
structure Real64ArraySlice : MONO_ARRAY_SLICE
  where type elem = real where type vector = Real64Vector.vector
  where type vector_slice = Real64VectorSlice.slice where type array = Real64Array.array
  = Model'Any.ArraySlice
structure Real64Array2 : MONO_ARRAY2
  where type elem = real where type vector = Real64Vector.vector = Model'AnyArray2

structure LargeIntVector = IntInfVector
structure LargeIntVectorSlice = IntInfVectorSlice
structure LargeIntArray = IntInfArray
structure LargeIntArraySlice = IntInfArraySlice
structure LargeIntArray2 = IntInfArray2

structure LargeWordVector = Word64Vector
structure LargeWordVectorSlice = Word64VectorSlice
structure LargeWordArray = Word64Array
structure LargeWordArraySlice = Word64ArraySlice
structure LargeWordArray2 = Word64Array2

structure RealVector = Real64Vector
structure RealVectorSlice = Real64VectorSlice
structure RealArray = Real64Array
structure RealArraySlice = Real64ArraySlice
structure RealArray2 = Real64Array2

structure LargeRealVector = Real64Vector
structure LargeRealVectorSlice = Real64VectorSlice
structure LargeRealArray = Real64Array
structure LargeRealArraySlice = Real64ArraySlice
structure LargeRealArray2 = Real64Array2
