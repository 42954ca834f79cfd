(* A character is its code. *)

structure Char = struct
  open Model'.Ordered
  val minChar = 0
  val maxChar = 255
  val maxOrd = 255
  val ord = Model'.identity
  val chr = fn code => if code < 0 orelse code > 255 then raise Chr else code
  val succ = fn c => chr (c + 1)
  val pred = fn c => chr (c - 1)
  val contains = fn text => fn c => CharVector.exists (fn other => other = c) text
  val notContains = fn text => not o contains text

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
    val isPunct = fn c => isGraph c andalso not (isAlphaNum c)
    val isCntrl = fn c => c < #" " orelse c = 127
  end
  val toLower = fn c => if isUpper c then c + 32 else c
  val toUpper = fn c => if isLower c then c - 32 else c

  fun toString c =
    if c = #"\\" orelse c = #"\"" then Prim.concat [#"\\", c]
    else if isPrint c then Prim.concat [c]
    else if #"\a" <= c andalso c <= #"\r" then Prim.concat [#"\\", Prim.charAt ("abtnvfr", c - #"\a")]
    else if c < #" " then Prim.concat [#"\\", #"^", c + 64]
    else "\\" ^ Prim.formatInt (10, c)
  val toCString = Model'.missing "Char.toCString"
  val fromString = Model'.missing "Char.fromString"
  val fromCString = Model'.missing "Char.fromCString"
end

structure Substring = struct
  local structure Slice = CharVectorSlice in
    val sub = Slice.sub
    val size = Slice.length
    val base = Slice.base
    val full = Slice.full
    val extract = Slice.slice
    val slice = Slice.subslice
    val isEmpty = Slice.isEmpty
    val getc = Slice.getItem
    val explode = Slice.toList
    val collate = Slice.collate
    val app = Slice.app
    val foldl = Slice.foldl
    val foldr = Slice.foldr
  end
  val substring = fn (text, start, count) => extract (text, start, SOME count)
  val string = Prim.substring
  val first = fn part => Option.map #1 (getc part)
  val concat = fn parts => Prim.concat (map string parts)
  val concatWith = fn separator => fn [] => "" | part :: rest =>
    Prim.concat (string part :: List.foldr (fn (each, tail) => separator :: string each :: tail) [] rest)
  val compare = fn (a, b) => Model'.compare (string a, string b)
  val translate = fn f => Prim.concat o map f o explode

  val splitAt = fn ((text, start, count), i) =>
    if i < 0 orelse i > count then raise Subscript else ((text, start, i), (text, start + i, count - i))
  val triml = fn n => fn part => #2 (splitAt (part, Model'.Arithmetic.min (n, size part)))
  val trimr = fn n => fn part => #1 (splitAt (part, Model'.Arithmetic.max (0, size part - n)))
  val splitl = fn fits => fn (part as (text, start, count)) =>
    let fun go i = if i < count andalso fits (Prim.charAt (text, start + i)) then go (i + 1) else i
    in splitAt (part, go 0) end
  val splitr = fn fits => fn (part as (text, start, count)) =>
    let fun go i = if i > 0 andalso fits (Prim.charAt (text, start + i - 1)) then go (i - 1) else i
    in splitAt (part, go count) end
  val takel = fn fits => #1 o splitl fits
  val dropl = fn fits => #2 o splitl fits
  val taker = fn fits => #2 o splitr fits
  val dropr = fn fits => #1 o splitr fits
  val span = fn ((text, start, _), (other, last, count)) =>
    if text = other andalso start <= last + count then (text, start, last + count - start) else raise Span

  val fields = fn isDelimiter =>
    let
      fun go part =
        let val (field, (text, start, count)) = splitl (not o isDelimiter) part
        in field :: (if count = 0 then [] else go (text, start + 1, count - 1)) end
    in go end
  val tokens = fn isDelimiter => List.filter (not o isEmpty) o fields isDelimiter

  local
    val standsAt = fn (wanted, (text, start, count), i) =>
      0 <= i andalso i + Prim.length wanted <= count andalso string (text, start + i, Prim.length wanted) = wanted
  in
    val isPrefix = fn wanted => fn part => standsAt (wanted, part, 0)
    val isSuffix = fn wanted => fn part => standsAt (wanted, part, size part - Prim.length wanted)
    val position = fn wanted => fn part =>
      let fun go i = if i = size part orelse standsAt (wanted, part, i) then i else go (i + 1)
      in splitAt (part, go 0) end
    val isSubstring = fn wanted => fn part => wanted = "" orelse not (isEmpty (#2 (position wanted part)))
  end
end

structure String = struct
  open Model'.Ordered
  val maxSize = 16777215
  val size = Prim.length
  val sub = Prim.charAt
  val substring = Prim.substring
  val extract = fn (text, start, count) => substring (text, start, getOpt (count, size text - start))
  val op ^ = op ^
  val concat = Prim.concat
  val implode = Prim.concat
  val explode = CharVector.toList
  val str = fn c => concat [c]
  val concatWith = fn separator => fn [] => "" | first :: rest =>
    concat (first :: foldr (fn (each, tail) => separator :: each :: tail) [] rest)
  val concatWithMap = fn separator => fn f => concatWith separator o map f
  val map = fn f => concat o map f o explode
  val translate = map
  val rev = fn text => implode (rev (explode text))
  val collate = CharVector.collate
  val fields = fn isDelimiter => List.map Substring.string o Substring.fields isDelimiter o Substring.full
  val tokens = fn isDelimiter => List.filter (fn field => field <> "") o fields isDelimiter
  val isPrefix = fn wanted => Substring.isPrefix wanted o Substring.full
  val isSuffix = fn wanted => Substring.isSuffix wanted o Substring.full
  val isSubstring = fn wanted => Substring.isSubstring wanted o Substring.full
  val toString = fn text => translate Char.toString text
  val toCString = Model'.missing "String.toCString"
  val fromString = Model'.missing "String.fromString"
  val fromCString = Model'.missing "String.fromCString"
end

structure StringCvt = struct
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT

  local val padding = fn (c, width, text) => List.tabulate (Model'.Arithmetic.max (0, width - String.size text), fn _ => c) in
    val padLeft = fn c => fn width => fn text => String.implode (padding (c, width, text)) ^ text
    val padRight = fn c => fn width => fn text => text ^ String.implode (padding (c, width, text))
  end

  val splitl = fn fits => fn getc => fn source =>
    let
      fun go (taken, source) =
        case (case getc source of SOME (next as (c, _)) => if fits c then SOME next else NONE | NONE => NONE) of
          SOME (c, rest) => go (c :: taken, rest)
        | NONE => (String.implode (rev taken), source)
    in go ([], source) end
  val takel = fn fits => fn getc => #1 o splitl fits getc
  val dropl = fn fits => fn getc => #2 o splitl fits getc
  val skipWS = fn getc => dropl Char.isSpace getc
  val scanString = fn scan => fn text =>
    Option.map #1 (scan (fn i => if i < String.size text then SOME (String.sub (text, i), i + 1) else NONE) 0)
end

structure Bool = struct
  datatype bool = datatype bool
  val not = not
  val toString = fn truth => if truth then "true" else "false"
  val scan = fn getc => fn source =>
    case StringCvt.splitl Char.isLower getc (StringCvt.skipWS getc source) of
      ("true", rest) => SOME (true, rest)
    | ("false", rest) => SOME (false, rest)
    | _ => NONE
  val fromString = fn text => StringCvt.scanString scan text
end

structure Byte = struct
  val byteToChar = Prim.unsigned
  val charToByte = fn c => Prim.word (8, c)
  val bytesToString = fn bytes => String.implode (map byteToChar (Vector.toList bytes))
  val stringToBytes = fn text => Vector.fromList (map charToByte (String.explode text))
  val unpackStringVec = fn slice => String.implode (map byteToChar (VectorSlice.toList slice))
  val unpackString = fn slice => String.implode (map byteToChar (ArraySlice.toList slice))
  val packString = fn (array, start, part) => Array.copyVec {src = stringToBytes (Substring.string part), dst = array, di = start}
end

val ord = Char.ord
val chr = Char.chr
val size = String.size
val str = String.str
val concat = String.concat
val implode = String.implode
val explode = String.explode
val substring = String.substring
