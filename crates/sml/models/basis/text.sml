signature TEXT_2004 = sig
  structure Char : CHAR
  structure String : STRING_2004
  structure Substring : SUBSTRING
  structure CharVector : MONO_VECTOR_2004
  structure CharVectorSlice : MONO_VECTOR_SLICE_2004
  structure CharArray : MONO_ARRAY_2004
  structure CharArraySlice : MONO_ARRAY_SLICE_2004
  sharing type Char.char = String.char = Substring.char = CharVector.elem = CharVectorSlice.elem
    = CharArray.elem = CharArraySlice.elem
  sharing type Char.string = String.string = Substring.string = CharVector.vector
    = CharVectorSlice.vector = CharArray.vector = CharArraySlice.vector
  sharing type CharArray.array = CharArraySlice.array
  sharing type CharVectorSlice.slice = CharArraySlice.vector_slice
end

signature TEXT = sig
  structure Char : CHAR
  structure String : STRING
  structure Substring : SUBSTRING
  structure CharVector : MONO_VECTOR
  structure CharVectorSlice : MONO_VECTOR_SLICE
  structure CharArray : MONO_ARRAY
  structure CharArraySlice : MONO_ARRAY_SLICE
  sharing type Char.char = String.char = Substring.char = CharVector.elem = CharVectorSlice.elem
    = CharArray.elem = CharArraySlice.elem
  sharing type Char.string = String.string = Substring.string = CharVector.vector
    = CharVectorSlice.vector = CharArray.vector = CharArraySlice.vector
  sharing type CharArray.array = CharArraySlice.array
  sharing type CharVectorSlice.slice = CharArraySlice.vector_slice
end

structure Text : TEXT
  where type Char.char = Char.char
  where type Char.string = String.string
  where type Substring.substring = Substring.substring
  where type CharVectorSlice.slice = CharVectorSlice.slice
  where type CharArray.array = CharArray.array
  where type CharArraySlice.slice = CharArraySlice.slice
= struct
  structure Char = Char
  structure String = String
  structure Substring = Substring
  structure CharVector = CharVector
  structure CharVectorSlice = CharVectorSlice
  structure CharArray = CharArray
  structure CharArraySlice = CharArraySlice
end
