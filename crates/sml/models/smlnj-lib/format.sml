(* Text in the manner of `printf` and `scanf`. *)

(* The items and the `%` fields that `Format` and `Scan` share. *)
structure Model'Fields = struct
  datatype fmt_item =
      ATOM of Atom.atom | LINT of LargeInt.int | INT of int
    | LWORD of LargeWord.word | WORD of word | WORD8 of Word8.word
    | BOOL of bool | CHR of char | STR of string | REAL of real | LREAL of LargeReal.real
    | LEFT of int * fmt_item | RIGHT of int * fmt_item
  exception BadFormat

  val has = fn (text, c) =>
    let fun from i = i < size text andalso (Prim.charAt (text, i) = c orelse from (i + 1))
    in from 0 end

  (* The field that these characters behind a `%` begin with, and the rest of them. *)
  val field = fn chars =>
    let
      val has = has
      fun readFlags (flags, chars as c :: rest) =
            if has (" +~-#0", c) then readFlags (flags ^ str c, rest) else (flags, chars)
        | readFlags (_, []) = raise Option
      fun readNumber (sum, chars as c :: rest) =
            if has ("0123456789", c) then readNumber (10 * sum + c - #"0", rest) else (sum, chars)
        | readNumber _ = raise BadFormat
      val (flags, chars) = readFlags ("", chars)
      val (width, chars) = readNumber (0, chars)
      val (letters, (precision, chars)) =
        case chars of
          #"." :: rest => ("eEfgGs", readNumber (0, rest))
        | _ => ("eEfgGsdoxXcb", (~1, chars))
      val letter = case chars of c :: _ => c | [] => #"%"
    in
      if has (letters, letter) andalso not (has (flags, #" ") andalso has (flags, #"+"))
      then
        ( {flags = flags, width = width, precision = precision, letter = letter},
          List.drop (chars, 1) )
      else raise BadFormat
    end

  val radix = fn letter => case letter of #"d" => 10 | #"o" => 8 | #"x" => 16 | #"X" => 16 | _ => 0
end

signature FORMAT = sig
  datatype fmt_item =
      ATOM of Atom.atom | LINT of LargeInt.int | INT of int
    | LWORD of LargeWord.word | WORD of word | WORD8 of Word8.word
    | BOOL of bool | CHR of char | STR of string | REAL of real | LREAL of LargeReal.real
    | LEFT of int * fmt_item | RIGHT of int * fmt_item
  exception BadFormat
  exception BadFmtList
  val format : string -> fmt_item list -> string
  val formatf : string -> (string -> unit) -> fmt_item list -> unit
end

structure Format : FORMAT = struct
  open Model'Fields
  exception BadFmtList

  (* The first digits of `x`, 15 at most, rounded half up, and the power of ten of the first. *)
  val leadingDigits = fn (x, countFor) =>
    let
      fun scale (x, power) =
        if x < 1.0 then scale (10.0 * x, power - 1)
        else if x < 10.0 then (x, power)
        else scale (0.1 * x, power + 1)
      fun take (x, 0, sum) = if x < 5.0 then sum else sum + 1
        | take (x, count, sum) =
            let val digit = floor x
            in take (10.0 * (x - real digit), count - 1, 10 * sum + digit) end
      val (x, power) = if x > 0.0 then scale (x, 0) else (x, 0)
      val count = Int.max (0, Int.min (15, countFor power))
      val digits = case take (x, count, 0) of 0 => "" | number => Int.toString number
    in (digits, if size digits > count then power + 1 else power) end

  (* A finite real that is not negative. *)
  val showReal = fn (x, letter, precision, minus) =>
    let
      val isGeneral = letter = #"g" orelse letter = #"G"
      val precision =
        if precision < 0 then 6 else if isGeneral then Int.max (1, precision) else precision
      fun countFor power =
        if isGeneral then precision else precision + 1 + (if letter = #"f" then power else 0)
      val (digits, power) = leadingDigits (x, countFor)
      val hasExponent = if isGeneral then power < ~4 orelse power >= precision else letter <> #"f"
      val point = if hasExponent then 1 else power + 1
      fun digit i = if i < 0 orelse i >= size digits then #"0" else Prim.charAt (digits, i)
      fun between (i, stop) = if i < stop then str (digit i) ^ between (i + 1, stop) else ""
      fun trimmed stop =
        if stop > point andalso digit (stop - 1) = #"0" then trimmed (stop - 1) else stop
      val fraction = between (point, if isGeneral then trimmed precision else point + precision)
    in
      concat
        [ if point > 0 then between (0, point) else "0",
          if fraction = "" then "" else "." ^ fraction,
          if not hasExponent then ""
          else
            concat
              [ if letter < #"a" then "E" else "e", if power < 0 then minus else "",
                if abs power < 10 then "0" else "", Int.toString (abs power) ] ]
    end

  val show = fn ({flags, width, precision, letter}, item) =>
    let
      val has = has
      val radix = radix letter
      val minus = if has (flags, #"~") then "~" else "-"
      val plus = if has (flags, #"+") then "+" else if has (flags, #" ") then " " else ""
      fun fill (filler, count) = if count > 0 then filler ^ fill (filler, count - 1) else ""
      fun only (fits, text) = if fits then text else raise BadFmtList

      fun integer (number, width) =
        let
          val text = only (radix > 0, Prim.formatInt (Int.max (radix, 8), number))
          val (sign, digits) =
            if has (text, #"~") then (minus, String.extract (text, 1, NONE)) else (plus, text)
          val base =
            if radix = 10 orelse not (has (flags, #"#")) then ""
            else if radix = 8 then "0"
            else "0" ^ str letter
          val zeros = if has (flags, #"0") then width - size sign - size base - size digits else 0
          val digits = if letter = #"x" then String.map Char.toLower digits else digits
        in concat [sign, base, fill ("0", zeros), digits] end
      fun string text =
        let val isCut = 0 <= precision andalso precision < size text
        in only (letter = #"s", if isCut then substring (text, 0, precision) else text) end
      fun decimal (x, pad) =
        let val sign = if x < 0.0 then minus else plus in
          if Real.isFinite x then pad (sign ^ showReal (abs x, letter, precision, minus))
          else if Real.isNan x then "nan"
          else sign ^ "inf"
        end

      fun padded (item, width, isLeft) =
        let
          fun pad text =
            let val spaces = fill (" ", width - size text)
            in if isLeft then text ^ spaces else spaces ^ text end
        in
          case item of
            LEFT (width, item) => padded (item, width, true)
          | RIGHT (width, item) => padded (item, width, false)
          | (INT n | LINT n | WORD n | LWORD n | WORD8 n) => pad (integer (n, width))
          | STR text => pad (string text)
          | ATOM atom => pad (string (Atom.toString atom))
          | CHR c => pad (only (letter = #"c", str c))
          | BOOL truth => pad (only (letter = #"b", if truth then "true" else "false"))
          | REAL x => if has ("eEfgG", letter) then decimal (x, pad) else raise BadFmtList
          | LREAL _ => raise BadFmtList
        end
    in
      (* SML/NJ 110.99 refuses `%0d` only here. *)
      Model'.mayRaise BadFormat;
      padded (item, width, false)
    end

  datatype piece =
      Plain of char
    | Field of {flags : string, width : int, precision : int, letter : char}

  val format = fn template =>
    let
      fun parse [] = []
        | parse (#"%" :: #"%" :: rest) = Plain #"%" :: parse rest
        | parse (#"%" :: rest) = let val (field, rest) = field rest in Field field :: parse rest end
        | parse (c :: rest) = Plain c :: parse rest
      fun fill ([], []) = []
        | fill (Plain c :: pieces, items) = str c :: fill (pieces, items)
        | fill (Field field :: pieces, item :: items) = show (field, item) :: fill (pieces, items)
        | fill _ = raise BadFmtList
      val pieces = parse (explode template)
    in fn items => concat (fill (pieces, items)) end

  val formatf = fn template =>
    let val fill = format template in fn consume => fn items => consume (fill items) end
end

signature SCAN = sig
  datatype fmt_item =
      ATOM of Atom.atom | LINT of LargeInt.int | INT of int
    | LWORD of LargeWord.word | WORD of word | WORD8 of Word8.word
    | BOOL of bool | CHR of char | STR of string | REAL of real | LREAL of LargeReal.real
    | LEFT of int * fmt_item | RIGHT of int * fmt_item
  exception BadFormat
  val sscanf : string -> string -> fmt_item list option
  val scanf : string -> (char, 's) StringCvt.reader -> (fmt_item list, 's) StringCvt.reader
end

structure Scan : SCAN = struct
  open Model'Fields

  datatype piece = Word of string | Skip of char -> bool | Field of {letter : char, width : int}

  (* The test for a set such as `[^a-z_]`, given what follows its `[`, and the rest. *)
  val charSet = fn chars =>
    let
      fun ranges (low :: #"-" :: #"]" :: rest) = ([(low, low), (#"-", #"-")], rest)
        | ranges (low :: #"-" :: high :: rest) =
            if low > high then raise BadFormat else more ((low, high), rest)
        | ranges (c :: rest) = more ((c, c), rest)
        | ranges [] = raise BadFormat
      and more (range, #"]" :: rest) = ([range], rest)
        | more (_, #"-" :: _) = raise BadFormat
        | more (range, chars) = let val (others, rest) = ranges chars in (range :: others, rest) end
      val (isInverse, (set, rest)) =
        case chars of #"^" :: rest => (true, ranges rest) | _ => (false, ranges chars)
      fun isListed c = List.exists (fn (low, high) => low <= c andalso c <= high) set
    in (fn c => isListed c <> isInverse, rest) end

  (* White space in the source is skipped before each word, even an empty one. *)
  val parse = fn template =>
    let
      fun go ("", []) = []
        | go (word, []) = [Word word]
        | go (word, #"%" :: #"%" :: rest) = Word word :: Word "%" :: go ("", rest)
        | go (word, #"%" :: rest) =
            let val ({letter, width, ...}, rest) = field rest
            in Word word :: Field {letter = letter, width = width} :: go ("", rest) end
        | go (word, #"[" :: rest) =
            let val (fits, rest) = charSet rest in Word word :: Skip fits :: go ("", rest) end
        | go (word, c :: rest) =
            if has (" \t\n", c) then Word word :: go ("", rest) else go (word ^ str c, rest)
    in go ("", explode template) end

  val scanField = fn ({letter, width}, getc, source) =>
    let
      fun item (make, SOME (value, rest)) = SOME (make value, rest)
        | item (_, NONE) = NONE
      fun word (text, source) =
        case getc source of
          SOME (c, rest) =>
            if Char.isSpace c orelse width > 0 andalso size text = width then (text, source)
            else word (text ^ str c, rest)
        | NONE => (text, source)
      val base = case radix letter of 8 => StringCvt.OCT | 16 => StringCvt.HEX | _ => StringCvt.DEC
    in
      case letter of
        #"c" => item (CHR, getc source)
      | #"b" => item (BOOL, Bool.scan getc source)
      | #"s" => item (STR, SOME (word ("", source)))
      | _ =>
          if radix letter > 0 then item (INT, Int.scan base getc source)
          else item (REAL, Real.scan getc source)
    end

  val scanf = fn template => fn getc => fn source =>
    let
      fun go ([], items, source) = SOME (rev items, source)
        | go (Skip fits :: pieces, items, source) =
            go (pieces, items, StringCvt.dropl fits getc source)
        | go (Word word :: pieces, items, source) =
            (case Model'Text.behind (word, getc, StringCvt.skipWS getc source) of
               SOME rest => go (pieces, items, rest)
             | NONE => NONE)
        | go (Field field :: pieces, items, source) =
            case scanField (field, getc, source) of
              SOME (item, rest) => go (pieces, item :: items, rest)
            | NONE => NONE
    in go (parse template, [], source) end
  val sscanf = fn template => fn text =>
    Model'.orAnyData (StringCvt.scanString (scanf template) text)
end
