(* Base 64 and UTF-8. A run cannot do them. *)

signature BASE64 = sig
  exception Incomplete
  exception Invalid of int * char
  val isBase64 : char -> bool
  val encode : Word8Vector.vector -> string
  val encodeSlice : Word8VectorSlice.slice -> string
  val decode : string -> Word8Vector.vector
  val decodeSlice : substring -> Word8Vector.vector
  val decodeStrict : string -> Word8Vector.vector
  val decodeSliceStrict : substring -> Word8Vector.vector
end

structure Base64 : BASE64 = struct
  exception Incomplete and Invalid of int * char
  val failure' = fn any =>
    app Model'.mayRaise [Incomplete, Invalid (any, any), Size, Subscript, Overflow]
end

signature UTF8 = sig
  type wchar = word
  exception Incomplete
  val maxCodePoint : wchar
  val isAscii : wchar -> bool
  val toAscii : wchar -> char
  val fromAscii : char -> wchar
  val toString : wchar -> string
  val encode : wchar -> string
  val getu : (char, 's) StringCvt.reader -> (wchar, 's) StringCvt.reader
  val size : string -> int
  val explode : string -> wchar list
  val fold : (wchar * 'a -> 'a) -> 'a -> string -> 'a

  structure Optional' : sig
    exception Invalid
    datatype decode_strategy = STRICT | REPLACE
    val replacementCodePoint : wchar
    val getWC :
      decode_strategy -> (char, 's) StringCvt.reader -> (wchar, 's) StringCvt.reader
    val getWCStrict : (char, 's) StringCvt.reader -> (wchar, 's) StringCvt.reader
    val size' : substring -> int
    val implode : wchar list -> string
    val map : (wchar -> wchar) -> string -> string
    val app : (wchar -> unit) -> string -> unit
    val exists : (wchar -> bool) -> string -> bool
    val all : (wchar -> bool) -> string -> bool
  end
end

structure UTF8 : UTF8 = struct
  exception Incomplete and Invalid
  datatype decode_strategy = STRICT | REPLACE
  val failure' = fn any =>
    app Model'.mayRaise [Incomplete, Invalid, Fail any, Domain, Chr, Size, Overflow]
end
