signature STRING_CVT = sig
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
  type ('a, 's) reader = 's -> ('a * 's) option
  type cs

  val padLeft : char -> int -> string -> string
  val padRight : char -> int -> string -> string
  val splitl : (char -> bool) -> (char, 's) reader -> 's -> string * 's
  val takel : (char -> bool) -> (char, 's) reader -> 's -> string
  val dropl : (char -> bool) -> (char, 's) reader -> 's -> 's
  val skipWS : (char, 's) reader -> 's -> 's
  val scanString : ((char, cs) reader -> ('a, cs) reader) -> string -> 'a option
end

(* A character is its code. *)
structure Model'Classes = struct
  local val within = fn (low, c, high) => low <= c andalso c <= high in
    val isAscii = fn c => c < 128
    val isUpper = fn c => within (#"A", c, #"Z")
    val isLower = fn c => within (#"a", c, #"z")
    val isDigit = fn c => within (#"0", c, #"9")
    val isAlpha = fn c => isUpper c orelse isLower c
    val isAlphaNum = fn c => isAlpha c orelse isDigit c
    val isHexDigit = fn c => isDigit c orelse within (#"a", c, #"f") orelse within (#"A", c, #"F")
    val isSpace = fn c => c = #" " orelse within (#"\t", c, #"\r")
    val isGraph = fn c => within (#"!", c, #"~")
    val isPrint = fn c => within (#" ", c, #"~")
    val isPunct = fn c => isGraph c andalso (if isAlphaNum c then false else true)
    val isCntrl = fn c => c < #" " orelse c = 127
  end
  val toLower = fn c => if isUpper c then Model'.plus (c, 32) else c
  val toUpper = fn c => if isLower c then Model'.minus (c, 32) else c
end

structure StringCvt : STRING_CVT = struct
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT

  (* SML/NJ lets the subtraction overflow. *)
  val padding = fn (c, width, text) =>
    CharVector.tabulate (Model'.Arithmetic.max (0, width - Prim.length text), fn _ => c)
  val padLeft = fn c => fn width => fn text => Prim.append (padding (c, width, text), text)
  val padRight = fn c => fn width => fn text => Prim.append (text, padding (c, width, text))

  val splitl = fn fits => fn getc => fn source =>
    let
      fun go (taken, source) =
        case getc source of
          SOME (c, rest) => if fits c then go (c :: taken, rest) else (taken, source)
        | NONE => (taken, source)
      val (taken, rest) = go ([], source)
    in (Prim.concat (rev taken), rest) end
  val takel = fn fits => fn getc => #1 o splitl fits getc
  val dropl = fn fits => fn getc =>
    let
      fun go source =
        case getc source of SOME (c, rest) => if fits c then go rest else source | NONE => source
    in go end
  val skipWS = fn getc => dropl Model'Classes.isSpace getc

  val scanString = fn scan => fn text =>
    let
      fun getc i =
        if i < Prim.length text then SOME (Model'.charAt (text, i), Model'.plus (i, 1)) else NONE
    in case scan getc 0 of SOME (found, _) => SOME found | NONE => NONE end
end

signature BOOL = sig
  datatype bool = datatype bool

  val not : bool -> bool
  val toString : bool -> string
  val scan : (char, 's) StringCvt.reader -> (bool, 's) StringCvt.reader
  val fromString : string -> bool option
end

structure Bool : BOOL = struct
  datatype bool = datatype bool

  val not = fn truth => if truth then false else true
  val toString = fn truth => if truth then "true" else "false"
  val scan = fn getc => fn source =>
    let
      fun spell (truth, [], source) = SOME (truth, source)
        | spell (truth, wanted :: more, source) =
            case getc source of
              SOME (c, rest) => if c = wanted then spell (truth, more, rest) else NONE
            | NONE => NONE
    in
      case getc (StringCvt.skipWS getc source) of
        SOME (#"t", rest) => spell (true, [#"r", #"u", #"e"], rest)
      | SOME (#"f", rest) => spell (false, [#"a", #"l", #"s", #"e"], rest)
      | _ => NONE
    end
  val fromString = fn text => StringCvt.scanString scan text
end

val not = Bool.not
