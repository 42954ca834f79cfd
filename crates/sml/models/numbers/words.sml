signature WORD_2004 = sig
  eqtype word
  val wordSize : int
  val toLarge : word -> LargeWord.word
  val toLargeX : word -> LargeWord.word
  val fromLarge : LargeWord.word -> word
  val toLargeWord : word -> LargeWord.word
  val toLargeWordX : word -> LargeWord.word
  val fromLargeWord : LargeWord.word -> word
  val toLargeInt : word -> LargeInt.int
  val toLargeIntX : word -> LargeInt.int
  val fromLargeInt : LargeInt.int -> word
  val toInt : word -> int
  val toIntX : word -> int
  val fromInt : int -> word
  val orb : word * word -> word
  val xorb : word * word -> word
  val andb : word * word -> word
  val notb : word -> word
  val << : word * Word.word -> word
  val >> : word * Word.word -> word
  val ~>> : word * Word.word -> word
  val ~ : word -> word
  val + : word * word -> word
  val - : word * word -> word
  val * : word * word -> word
  val div : word * word -> word
  val mod : word * word -> word
  val min : word * word -> word
  val max : word * word -> word
  val < : word * word -> bool
  val <= : word * word -> bool
  val > : word * word -> bool
  val >= : word * word -> bool
  val compare : word * word -> order
  val fmt : StringCvt.radix -> word -> string
  val toString : word -> string
  val scan : StringCvt.radix -> (char, 'a) StringCvt.reader -> (word, 'a) StringCvt.reader
  val fromString : string -> word option
end

signature WORD = sig
  include WORD_2004
  structure Optional' : sig val popCount : word -> int end
end

(* An operand may be a literal whose type could not be inferred, so `cut` gives it its width.
   `asInt` makes an `int` of a word or of a plain integer. *)
functor Model'Word (val wordSize : int val asInt : 'a -> int) = struct
  open Model'.Ordered

  val wordSize = wordSize
  val cut = fn number => Prim.word (wordSize, number)
  val signed = fn word => Prim.signed (cut word)

  val fromInt = cut
  val fromLargeInt = cut
  val fromLarge = cut
  val fromLargeWord = cut
  val toInt = asInt
  val toIntX = fn word => asInt (signed word)
  val toLargeInt = Prim.large
  val toLargeIntX = fn word => Prim.large (signed word)
  val toLarge = fn word => Prim.word (64, word)
  val toLargeX = fn word => toLarge (signed word)
  val toLargeWord = toLarge
  val toLargeWordX = toLargeX

  val orb = fn (a, b) => Prim.or (cut a, b)
  val xorb = fn (a, b) => Prim.xor (cut a, b)
  val andb = fn (a, b) => Prim.and (cut a, b)
  val notb = fn word => xorb (~1, word)
  val << = fn (word, places) => Prim.shiftLeft (cut word, places)
  val >> = fn (word, places) => Prim.shiftRight (cut word, places)
  val ~>> = fn (word, places) => Prim.shiftSigned (cut word, places)
  fun popCount word = if word = 0w0 then 0 else 1 + popCount (andb (word, cut word - 0w1))

  val fmt = fn radix => fn word => Prim.formatInt (Model'Digits.base radix, word)
  val toString = fn word => Prim.formatInt (16, word)
  val scan = fn radix => fn getc => fn source =>
    let
      val prefixes = case radix of StringCvt.HEX => ["0wx", "0wX", "0x", "0X"] | _ => ["0w"]
      val source = StringCvt.skipWS getc source
    in
      case Model'Digits.natural (Model'Digits.base radix, prefixes, getc, source) of
        SOME (size, rest) =>
          if Prim.large (cut size) = size then SOME (cut size, rest) else raise Overflow
      | NONE => NONE
    end
  val fromString = fn text => StringCvt.scanString (scan StringCvt.HEX) text

  val min = fn (a, b) => cut (if b < a then b else a)
  val max = fn (a, b) => cut (if a < b then b else a)
  val ~ = fn word => ~ (cut word)
  val op + = fn (a, b) => cut a + b
  val op - = fn (a, b) => cut a - b
  val op * = fn (a, b) => cut a * b
  val op div = fn (a, b) => cut a div b
  val op mod = fn (a, b) => cut a mod b
end

local
  (* Every compiler's `int` holds 16 bits, and none is sure to hold more than 30. *)
  val always = fn number => Prim.signed (Prim.word (64, number))
  val checked = fn number => Prim.int (63, number)
in
  structure Word8 : WORD where type word = Prim.word8 =
    Model'Word (val wordSize = 8 val asInt = always)
  structure Word16 : WORD where type word = Prim.word16 =
    Model'Word (val wordSize = 16 val asInt = always)
  structure Word31 : WORD where type word = Prim.word31 =
    Model'Word (val wordSize = 31 val asInt = checked)
  structure Word32 : WORD where type word = Prim.word32 =
    Model'Word (val wordSize = 32 val asInt = checked)
  structure Word64 : WORD where type word = Prim.word64 = struct
    structure Common = Model'Word (val wordSize = 64 val asInt = checked)
    open Common

    (* SML/NJ 110.79 has not implemented these. *)
    val toLarge = fn word => (Model'.mayRaise (Fail "unimplemented"); cut word)
    val toLargeX = toLarge
    val toLargeWord = toLarge
    val toLargeWordX = toLarge
    val fromLarge = toLarge
    val fromLargeWord = toLarge
  end
  structure Word : WORD where type word = word =
    Model'Word (val wordSize = 63 val asInt = checked)
end

structure Word63 = Word
structure LargeWord = Word64
structure SysWord = Word64
