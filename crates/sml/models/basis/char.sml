signature CHAR = sig
  eqtype char
  eqtype string

  val minChar : char
  val maxChar : char
  val maxOrd : int
  val ord : char -> int
  val chr : int -> char
  val succ : char -> char
  val pred : char -> char
  val compare : char * char -> order
  val < : char * char -> bool
  val <= : char * char -> bool
  val > : char * char -> bool
  val >= : char * char -> bool
  val contains : string -> char -> bool
  val notContains : string -> char -> bool
  val toLower : char -> char
  val toUpper : char -> char
  val isAscii : char -> bool
  val isAlpha : char -> bool
  val isAlphaNum : char -> bool
  val isCntrl : char -> bool
  val isDigit : char -> bool
  val isGraph : char -> bool
  val isHexDigit : char -> bool
  val isLower : char -> bool
  val isPrint : char -> bool
  val isSpace : char -> bool
  val isPunct : char -> bool
  val isUpper : char -> bool
  val toString : char -> Prim.string
  val toCString : char -> Prim.string
  val scan : (Prim.char, 's) StringCvt.reader -> (char, 's) StringCvt.reader
  val fromString : Prim.string -> char option
  val fromCString : Prim.string -> char option
end

structure Char : CHAR where type char = char where type string = string = struct
  open Model'Classes

  val minChar = 0
  val maxChar = 255
  val maxOrd = 255
  val ord = Model'.identity
  val chr = fn code => if code < 0 orelse code > 255 then raise Chr else code
  val succ = fn c => chr (Model'.plus (c, 1))
  val pred = fn c => chr (Model'.minus (c, 1))
  val contains = fn text => fn c => CharVector.exists (fn other => other = c) text
  val notContains = fn text => not o contains text

  val toString = Model'Escapes.toString
  val toCString = Model'Escapes.toCString
  (* The Basis and MLton also pass the gaps behind the character, and SML/NJ does not. *)
  val scan = fn getc => fn source =>
    let
      fun skipGaps source =
        case Model'Escapes.gap (getc, source) of SOME rest => skipGaps rest | NONE => source
      val start = skipGaps source
    in
      case getc start of
        SOME (#"\"", _) => NONE
      | _ => Option.map (fn (c, rest) => (c, skipGaps rest)) (Model'Escapes.scan getc start)
    end
  val fromString = fn text => StringCvt.scanString scan text
  val fromCString = fn text => StringCvt.scanString Model'Escapes.scanC text

  open Model'.Ordered
end

val ord = Char.ord
val chr = Char.chr
