(* MLton's wide characters. A run can do nothing with them. *)

structure Model'Wide = struct
  val failure' = fn _ =>
    (Model'.mayRaise Chr; Model'.mayRaise Overflow; Model'.mayRaise Size; Model'.mayRaise Span;
     Model'.mayRaise Subscript)
end

structure WideChar : CHAR = Model'Wide
structure WideString : STRING_2004
  where type char = WideChar.char where type string = WideChar.string = Model'Wide
structure WideSubstring : SUBSTRING
  where type char = WideChar.char where type string = WideChar.string = Model'Wide

structure WideCharVector : MONO_VECTOR_2004
  where type elem = WideChar.char where type vector = WideChar.string = Model'Wide
structure WideCharVectorSlice : MONO_VECTOR_SLICE_2004
  where type elem = WideChar.char where type vector = WideChar.string
  where type slice = WideSubstring.substring = Model'Wide
structure WideCharArray : MONO_ARRAY_2004
  where type elem = WideChar.char where type vector = WideChar.string = Model'Wide
structure WideCharArraySlice : MONO_ARRAY_SLICE_2004
  where type elem = WideChar.char where type vector = WideChar.string
  where type vector_slice = WideSubstring.substring where type array = WideCharArray.array
  = Model'Wide
structure WideCharArray2 : MONO_ARRAY2
  where type elem = WideChar.char where type vector = WideChar.string = Model'Wide

structure WideText : TEXT_2004
  where type Char.char = WideChar.char
  where type Char.string = WideString.string
  where type Substring.substring = WideSubstring.substring
  where type CharVectorSlice.slice = WideCharVectorSlice.slice
  where type CharArray.array = WideCharArray.array
  where type CharArraySlice.slice = WideCharArraySlice.slice
= struct
  structure Char = WideChar
  structure String = WideString
  structure Substring = WideSubstring
  structure CharVector = WideCharVector
  structure CharVectorSlice = WideCharVectorSlice
  structure CharArray = WideCharArray
  structure CharArraySlice = WideCharArraySlice
end
