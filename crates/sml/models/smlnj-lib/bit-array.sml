(* Arrays of bits. A run cannot do them. *)

signature BIT_ARRAY = sig
  include MONO_ARRAY

  (* SML/NJ 110.79 gives the array itself, and raises `Fail` for bad text. *)
  val fromString : string -> array option
  val toString : array -> string
  val bits : int * int list -> array
  val getBits : array -> int list
  val isZero : array -> bool
  val eqBits : array * array -> bool
  val equal : array * array -> bool

  val extend0 : array * int -> array
  val extend1 : array * int -> array
  val andb : array * array * int -> array
  val orb : array * array * int -> array
  val xorb : array * array * int -> array
  val notb : array -> array
  val lshift : array * int -> array
  val rshift : array * int -> array

  val setBit : array * int -> unit
  val clrBit : array * int -> unit
  val union : array -> array -> unit
  val intersection : array -> array -> unit
  val complement : array -> unit

  structure Optional' : sig
    val << : array * word -> array
    val >> : array * word -> array
  end
end where type elem = bool

structure BitArray : BIT_ARRAY = struct
  val failure' = fn any => app Model'.mayRaise [Size, Subscript, Domain, Overflow, Fail any]
end
