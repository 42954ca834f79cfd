signature CINTERFACE = sig
  exception CFunNotFound of string
  type c_function
  val c_function : string -> string -> 'a -> 'b
  val bindCFun : string * string -> c_function

  exception SysConstNotFound of string
  type system_const = int * string
  val findSysConst : string * system_const list -> system_const option
  val bindSysConst : string * system_const list -> system_const
end

(* An object is made and opened by unseen code, so it can count as plain in between. *)
signature UNSAFE_OBJECT = sig
  type object
  exception Representation
  val toObject : 'a -> object
  val mkTuple : object list -> object
  val boxed : object -> bool and unboxed : object -> bool
  val length : object -> int
  val nth : object * int -> object

  structure Optional' : sig
    datatype representation =
      Unboxed | Pair | Record | Ref | PolyVector | PolyArray | ByteVector | ByteArray | RealArray
    | Susp | WeakPtr | Word32 | Real | Raw | Raw64
    val toReal : object -> real
    val toReal64 : object -> real
    val toInt64 : object -> Int64.int
    val toWord64 : object -> Word64.word
  end
  val rep : object -> representation

  val toTuple : object -> object list
  val toString : object -> string
  val toRef : object -> object ref
  val toArray : object -> object array
  val toRealArray : object -> Real64Array.array
  val toByteArray : object -> Word8Array.array
  val toVector : object -> object vector
  val toByteVector : object -> Word8Vector.vector
  val toExn : object -> exn
  val toInt : object -> int
  val toInt32 : object -> Int32.int
  val toWord : object -> word
  val toWord8 : object -> Word8.word
  val toWord32 : object -> Word32.word
end

signature POLL = sig
  exception BadPollFreq
  val pollEvent : bool ref
  val setHandler : (unit Model'Cont.cont -> unit Model'Cont.cont) option -> unit
  val inqHandler : unit -> (unit Model'Cont.cont -> unit Model'Cont.cont) option
  val setFreq : int option -> unit
  val inqFreq : unit -> int option
end

signature UNSAFE_ARRAY = sig
  val sub : 'a array * int -> 'a
  val update : 'a array * int * 'a -> unit
  val create : int * 'a -> 'a array
  structure Optional' : sig
    val create0 : unit -> 'a array
    val alloc : int -> 'a array
    val uninit : 'a array * int -> unit
    val uninitIsNop : 'a array -> bool
    structure Raw : sig
      type 'a rawarr
      val alloc : int -> 'a rawarr
      val toArray : 'a rawarr -> 'a array
      val uninit : 'a rawarr * int -> unit
      val uninitIsNop : 'a rawarr -> bool
    end
  end
end

signature UNSAFE_VECTOR = sig
  val sub : 'a vector * int -> 'a
  structure Optional' : sig val create : int * 'a list -> 'a vector end
end

signature UNSAFE_MONO_ARRAY = sig
  type array
  type elem
  val sub : array * int -> elem
  val update : array * int * elem -> unit
  val create : int -> array
end

signature UNSAFE_MONO_VECTOR = sig
  type vector
  type elem
  val sub : vector * int -> elem
  structure Optional' : sig
    val update : vector * int * elem -> unit
    val create : int -> vector
  end
end

signature UNSAFE = sig
  structure Array : UNSAFE_ARRAY
  structure Vector : UNSAFE_VECTOR
  structure CharArray : UNSAFE_MONO_ARRAY
    where type array = CharArray.array where type elem = char
  structure CharVector : UNSAFE_MONO_VECTOR where type vector = string where type elem = char
  structure Word8Array : UNSAFE_MONO_ARRAY
    where type array = Word8Array.array where type elem = Word8.word
  structure Word8Vector : UNSAFE_MONO_VECTOR
    where type vector = Word8Vector.vector where type elem = Word8.word
  structure Real64Array : UNSAFE_MONO_ARRAY
    where type array = Real64Array.array where type elem = real
  structure PackWord16Big : PACK_WORD and PackWord16Little : PACK_WORD
  structure PackWord32Big : PACK_WORD and PackWord32Little : PACK_WORD

  (* SML/NJ's *)
  structure Optional' : sig
    structure CInterface : CINTERFACE
    structure Object : UNSAFE_OBJECT
    structure Poll : POLL
    structure Pointer : sig
      structure AddrWord : WORD
      type t
      val null : t
      val sizeofPointer : word
      val toWord : t -> AddrWord.word
      val compare : t * t -> order
      val hash : t -> word
    end
    structure Real64 : sig
      val castToWord : real -> Word64.word
      val castFromWord : Word64.word -> real
    end
    structure IntInf : sig
      datatype rep = BI of {negative : bool, digits : word list}
      val concrete : IntInf.int -> rep
      val abstract : rep -> IntInf.int
      val baseBits : int
    end

    val cast : 'a -> 'b
    val boxed : 'a -> bool
    val isBigEndian : unit -> bool
    val wordSize : unit -> int
    val realToBits : real -> Word64.word
    val scalb : real * int -> real
    val blastRead : Word8Vector.vector -> 'a
    val blastWrite : 'a -> Word8Vector.vector

    val getHdlr : unit -> 'a Model'Cont.cont
    val setHdlr : 'a Model'Cont.cont -> unit
    val getVar : unit -> 'a
    val setVar : 'a -> unit
    val getPseudo : int -> 'a
    val setPseudo : 'a * int -> unit
    datatype runDynEnv = NILrde | CONSrde of Word8Vector.vector * Object.object * runDynEnv
    val pStruct : runDynEnv ref
    val topLevelCont : unit Model'Cont.cont ref
    val sigHandler : (int * int * unit Model'Cont.cont -> unit Model'Cont.cont) ref
  end

  (* MLton's *)
  structure Optional' : sig
    structure BoolArray : UNSAFE_MONO_ARRAY and BoolVector : UNSAFE_MONO_VECTOR
    structure IntArray : UNSAFE_MONO_ARRAY and IntVector : UNSAFE_MONO_VECTOR
    structure Int8Array : UNSAFE_MONO_ARRAY and Int8Vector : UNSAFE_MONO_VECTOR
    structure Int16Array : UNSAFE_MONO_ARRAY and Int16Vector : UNSAFE_MONO_VECTOR
    structure Int32Array : UNSAFE_MONO_ARRAY and Int32Vector : UNSAFE_MONO_VECTOR
    structure Int64Array : UNSAFE_MONO_ARRAY and Int64Vector : UNSAFE_MONO_VECTOR
    structure IntInfArray : UNSAFE_MONO_ARRAY and IntInfVector : UNSAFE_MONO_VECTOR
    structure LargeIntArray : UNSAFE_MONO_ARRAY and LargeIntVector : UNSAFE_MONO_VECTOR
    structure WordArray : UNSAFE_MONO_ARRAY and WordVector : UNSAFE_MONO_VECTOR
    structure Word16Array : UNSAFE_MONO_ARRAY and Word16Vector : UNSAFE_MONO_VECTOR
    structure Word32Array : UNSAFE_MONO_ARRAY and Word32Vector : UNSAFE_MONO_VECTOR
    structure Word64Array : UNSAFE_MONO_ARRAY and Word64Vector : UNSAFE_MONO_VECTOR
    structure LargeWordArray : UNSAFE_MONO_ARRAY and LargeWordVector : UNSAFE_MONO_VECTOR
    structure RealArray : UNSAFE_MONO_ARRAY and RealVector : UNSAFE_MONO_VECTOR
    structure Real32Array : UNSAFE_MONO_ARRAY and Real32Vector : UNSAFE_MONO_VECTOR
    structure LargeRealArray : UNSAFE_MONO_ARRAY and LargeRealVector : UNSAFE_MONO_VECTOR
    structure Real64Vector : UNSAFE_MONO_VECTOR
    structure PackWord64Big : PACK_WORD and PackWord64Little : PACK_WORD
    structure PackRealBig : PACK_REAL and PackRealLittle : PACK_REAL
    structure PackReal32Big : PACK_REAL and PackReal32Little : PACK_REAL
    structure PackReal64Big : PACK_REAL and PackReal64Little : PACK_REAL
  end
end

(* A run checks the indices all the same. *)
structure Unsafe : UNSAFE = struct
  (* The analysis tells truth values apart, so it must see one that is stored. *)
  structure BoolArray = struct val sub = Array.sub val update = Array.update end

  structure Array = struct
    open Array
    val create = array
    val create0 = fn () => fromList []
  end
  structure Vector = struct open Vector val create = fn (_, items) => fromList items end
  structure CharArray = struct open CharArray val create = fn count => array (count, #"\000") end
  structure Word8Array = struct
    open Word8Array
    val create = fn count => array (count, Word8.fromInt 0)
  end
  structure Real64Array = struct open Real64Array val create = fn count => array (count, 0.0) end
  structure CharVector = struct val sub = CharVector.sub val failure' = ignore end
  structure Word8Vector = struct val sub = Word8Vector.sub val failure' = ignore end
  structure PackWord16Big = PackWord16Big and PackWord16Little = PackWord16Little
  structure PackWord32Big = PackWord32Big and PackWord32Little = PackWord32Little

  structure CInterface = struct
    exception CFunNotFound of string
    exception SysConstNotFound of string
  end
  structure Object = struct
    exception Representation
    datatype representation =
      Unboxed | Pair | Record | Ref | PolyVector | PolyArray | ByteVector | ByteArray | RealArray
    | Susp | WeakPtr | Word32 | Real | Raw | Raw64
  end
  structure Poll = struct
    exception BadPollFreq
    val setHandler = fn handler => (Prim.unseen handler; Model'System.mayReturnAgain ())
  end
  structure IntInf = struct datatype rep = BI of {negative : bool, digits : word list} end
  datatype runDynEnv = NILrde | CONSrde of string * int * runDynEnv

  val failure' = ignore
  (* The value may be taken apart as one of another shape, which only unseen code can do. *)
  val cast = fn value => if Model'.asHere () then value else Prim.unseen value
  val boxed = fn _ => Prim.lacks "Unsafe.boxed"
  val getHdlr = fn () => Prim.unseen () before Model'System.mayReturnAgain ()
end
