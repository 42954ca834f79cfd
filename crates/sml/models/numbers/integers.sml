signature INTEGER = sig
  eqtype int
  val precision : Int.int option
  val minInt : int option
  val maxInt : int option
  val toLarge : int -> LargeInt.int
  val fromLarge : LargeInt.int -> int
  val toInt : int -> Int.int
  val fromInt : Int.int -> int
  val ~ : int -> int
  val + : int * int -> int
  val - : int * int -> int
  val * : int * int -> int
  val div : int * int -> int
  val mod : int * int -> int
  val quot : int * int -> int
  val rem : int * int -> int
  val min : int * int -> int
  val max : int * int -> int
  val abs : int -> int
  val sign : int -> Int.int
  val sameSign : int * int -> bool
  val < : int * int -> bool
  val <= : int * int -> bool
  val > : int * int -> bool
  val >= : int * int -> bool
  val compare : int * int -> order
  val fmt : StringCvt.radix -> int -> string
  val toString : int -> string
  val scan : StringCvt.radix -> (char, 'a) StringCvt.reader -> (int, 'a) StringCvt.reader
  val fromString : string -> int option
end

signature INT_INF = sig
  include INTEGER
  val divMod : int * int -> int * int
  val quotRem : int * int -> int * int
  val pow : int * Int.int -> int
  val log2 : int -> Int.int
  val orb : int * int -> int
  val xorb : int * int -> int
  val andb : int * int -> int
  val notb : int -> int
  val << : int * Word.word -> int
  val ~>> : int * Word.word -> int
end

(* `narrow` makes any integer one of this type, or raises. `typed` is for a value that has this type
   already, but may be a literal whose type could not be inferred. *)
functor Model'Integer (val narrow : 'a -> 'b val typed : 'a -> 'a) = struct
  open Model'.Ordered

  val toLarge = Prim.large
  val fromLarge = narrow
  val toInt = fn number => Prim.int (63, number)
  val fromInt = narrow

  val sign = fn number => if number < 0 then ~1 else if number > 0 then 1 else 0
  val sameSign = fn (a, b) => sign a = sign b
  val min = fn (a, b) => if b < a then b else a
  val max = fn (a, b) => if a < b then b else a

  val fmt = fn radix => fn number => Prim.formatInt (Model'Digits.base radix, number)
  val toString = fn number => Prim.formatInt (10, number)
  val scan = fn radix => fn getc => fn source =>
    let
      val (isNegative, source) = Model'Digits.sign (getc, StringCvt.skipWS getc source)
      val prefixes = case radix of StringCvt.HEX => ["0x", "0X"] | _ => []
    in
      case Model'Digits.natural (Model'Digits.base radix, prefixes, getc, source) of
        SOME (size, rest) => SOME (narrow (if isNegative then ~ size else size), rest)
      | NONE => NONE
    end
  val fromString = fn text => StringCvt.scanString (scan StringCvt.DEC) text

  val ~ = fn number => ~ (typed number)
  val abs = fn number => abs (typed number)
  val op + = fn (a, b) => typed a + b
  val op - = fn (a, b) => typed a - b
  val op * = fn (a, b) => typed a * b
  val op div = fn (a, b) => typed a div b
  val op mod = fn (a, b) => typed a mod b
  val quot = fn (a, b) => Prim.quot (typed a, b)
  val rem = fn (a, b) => Prim.rem (typed a, b)
end

functor Model'FixedInteger (val width : int val greatest : 'a) = struct
  val narrow = fn number => Prim.int (width, number)
  val precision = SOME width
  val minInt = SOME (narrow (~1 - greatest))
  val maxInt = SOME (narrow greatest)
  structure Common = Model'Integer (val narrow = narrow val typed = narrow)
  open Common
end

structure Int8 : INTEGER where type int = Prim.int8 =
  Model'FixedInteger (val width = 8 val greatest = 0x7F)
structure Int16 : INTEGER where type int = Prim.int16 =
  Model'FixedInteger (val width = 16 val greatest = 0x7FFF)
structure Int31 : INTEGER where type int = Prim.int31 =
  Model'FixedInteger (val width = 31 val greatest = 0x3FFFFFFF)
structure Int32 : INTEGER where type int = Prim.int32 =
  Model'FixedInteger (val width = 32 val greatest = 0x7FFFFFFF)
structure Int64 : INTEGER where type int = Prim.int64 =
  Model'FixedInteger (val width = 64 val greatest = 0x7FFFFFFFFFFFFFFF)

structure Int : INTEGER where type int = int = struct
  val narrow = fn number => Prim.int (63, number)
  structure Common = Model'Integer (val narrow = narrow val typed = fn number => number)
  open Common

  (* MLton can make `int` unbounded. *)
  val ifBounded = fn value => if Model'.asHere () then SOME value else NONE
  val precision = ifBounded 63
  val minInt = ifBounded (narrow ~0x4000000000000000)
  val maxInt = ifBounded (narrow 0x3FFFFFFFFFFFFFFF)
  val toInt = fn number => number
  val fromInt = toInt
end

structure IntInf : INT_INF where type int = LargeInt.int = struct
  structure Common = Model'Integer (val narrow = Prim.large val typed = Prim.large)
  open Common

  val precision = NONE
  val minInt = NONE
  val maxInt = NONE
  val divMod = fn (a, b) => (a div b, a mod b)
  val quotRem = fn (a, b) => (quot (a, b), rem (a, b))
  val pow = fn (number, power) =>
    if power >= 0 then Prim.power (number, power)
    else if number = 0 then raise Div
    else if abs number = 1 then Prim.power (number, Prim.mod (power, 2))
    else Prim.large 0
  val log2 = fn number => if number <= 0 then raise Domain else Prim.log2 number
  val orb = fn (a, b) => Prim.or (Prim.large a, b)
  val xorb = fn (a, b) => Prim.xor (Prim.large a, b)
  val andb = fn (a, b) => Prim.and (Prim.large a, b)
  val notb = fn number => xorb (number, ~1)
  val << = fn (number, places) => Prim.shiftLeft (Prim.large number, places)
  val ~>> = fn (number, places) => Prim.shiftSigned (Prim.large number, places)
end

structure LargeInt : INTEGER where type int = LargeInt.int = IntInf
structure Int63 = Int
structure FixedInt = Int64
structure Position = Int64
