local
  val base = fn radix => case radix of StringCvt.BIN => 2 | StringCvt.OCT => 8 | StringCvt.DEC => 10 | StringCvt.HEX => 16

  (* Whether a minus sign comes next, and the source behind any sign. *)
  val sign = fn (getc, source) =>
    case getc source of
      SOME ((#"~" | #"-"), rest) => (true, rest)
    | SOME (#"+", rest) => (false, rest)
    | _ => (false, source)

  (* Folds `add` over one or more digits, which may follow `mark`. *)
  val digits = fn (radix, mark, getc, source, zero, add) =>
    let
      fun next source =
        case getc source of
          NONE => NONE
        | SOME (c, rest) =>
            let val digit = if Char.isDigit c then c - #"0" else if Char.isHexDigit c then Char.toLower c - #"a" + 10 else radix
            in if digit < radix then SOME (digit, rest) else NONE end
      fun go (sum, source) = case next source of SOME (digit, rest) => go (add (sum, digit), rest) | NONE => (sum, source)
      (* A prefix counts only if a digit follows it. *)
      fun behind ([], source) = if isSome (next source) then SOME source else NONE
        | behind (wanted :: more, source) =
            case getc source of SOME (c, rest) => if Char.toLower c = wanted then behind (more, rest) else NONE | NONE => NONE
      val prefixes = if radix = 16 then [mark @ [#"x"], [#"0", #"x"]] else [mark]
      val source = case List.mapPartial (fn prefix => behind (prefix, source)) prefixes of rest :: _ => rest | [] => source
    in if isSome (next source) then SOME (go (zero, source)) else NONE end

  structure Integral = struct
    open Model'.Arithmetic
    val op div = op div
    val op mod = op mod
    val fmt = fn radix => fn number => Prim.formatInt (base radix, number)
  end

  functor Words (val wordSize : int) = struct
    open Integral
    val wordSize = wordSize
    val fromInt = fn number => Prim.word (wordSize, number)
    val fromLargeInt = fromInt
    val fromLarge = fromInt
    val fromLargeWord = fromInt
    val toInt = Prim.unsigned
    val toLargeInt = toInt
    val toIntX = fn word => Prim.signed (fromInt word)
    val toLargeIntX = toIntX
    val toLarge = fn word => Prim.word (64, word)
    val toLargeWord = toLarge
    val toLargeX = fn word => Prim.word (64, toIntX word)
    val toLargeWordX = toLargeX
    val op + = fn (a, b) => fromInt a + b
    val op - = fn (a, b) => fromInt a - b
    val op * = fn (a, b) => fromInt a * b
    val ~ = fn word => ~ (fromInt word)
    val andb = fn (a, b) => Prim.and (fromInt a, b)
    val orb = fn (a, b) => Prim.or (fromInt a, b)
    val xorb = fn (a, b) => Prim.xor (fromInt a, b)
    val notb = fn word => xorb (~1, word)
    val << = fn (word, places) => Prim.shiftLeft (fromInt word, places)
    val >> = fn (word, places) => Prim.shiftRight (fromInt word, places)
    val ~>> = fn (word, places) => Prim.shiftSigned (fromInt word, places)
    val toString = fn word => Prim.formatInt (16, word)
    val scan = fn radix => fn getc => fn source =>
      digits (base radix, [#"0", #"w"], getc, StringCvt.skipWS getc source, fromInt 0, fn (sum, digit) => sum * fromInt (base radix) + fromInt digit)
    val fromString = fn text => StringCvt.scanString (scan StringCvt.HEX) text
  end

  val math = fn (name, x) => Prim.math (name, x, x)
in
  (* Every integer has 64 bits. *)
  structure Int = struct
    open Integral
    val precision = SOME 64
    val minInt = SOME ~9223372036854775808
    val maxInt = SOME 9223372036854775807
    val toLarge = Model'.identity
    val fromLarge = toLarge
    val toInt = toLarge
    val fromInt = toLarge
    val quot = Prim.quot
    val rem = Prim.rem
    val abs = abs
    val sign = fn number => if number < 0 then ~1 else if number > 0 then 1 else 0
    val sameSign = fn (a, b) => sign a = sign b
    val toString = fn number => Prim.formatInt (10, number)
  end

  structure Int = struct
    val scan = fn radix => fn getc => fn source =>
      let val (isNegative, source) = sign (getc, StringCvt.skipWS getc source)
      in digits (base radix, [#"0"], getc, source, 0, fn (sum, digit) => sum * base radix + (if isNegative then ~ digit else digit)) end
    val fromString = fn text => StringCvt.scanString (scan StringCvt.DEC) text
    open Int
  end

  structure IntInf = struct
    open Int
    val divMod = fn (a, b) => (a div b, a mod b)
    val quotRem = fn (a, b) => (quot (a, b), rem (a, b))
    fun pow (number, power) = if power > 0 then number * pow (number, power - 1) else if power = 0 then 1 else quot (1, pow (number, ~ power))
    fun log2 number = if number <= 0 then raise Domain else if number = 1 then 0 else 1 + log2 (number div 2)
    val << = fn (number, places) => number * pow (2, Prim.unsigned places)
    val ~>> = fn (number, places) => number div pow (2, Prim.unsigned places)
    val andb = fn (a, b) => Prim.signed (Prim.and (Prim.word (64, a), Prim.word (64, b)))
    val orb = fn (a, b) => Prim.signed (Prim.or (Prim.word (64, a), Prim.word (64, b)))
    val xorb = fn (a, b) => Prim.signed (Prim.xor (Prim.word (64, a), Prim.word (64, b)))
    val notb = fn number => ~1 - number
  end

  structure Word = Words (val wordSize = 63)
  structure Word8 = Words (val wordSize = 8)
  structure Word16 = Words (val wordSize = 16)
  structure Word31 = Words (val wordSize = 31)
  structure Word32 = Words (val wordSize = 32)
  structure Word64 = Words (val wordSize = 64)

  structure Math = struct
    val pi = 3.141592653589793
    val e = 2.718281828459045
    val sqrt = fn x => math ("sqrt", x)
    val sin = fn x => math ("sin", x)
    val cos = fn x => math ("cos", x)
    val tan = fn x => math ("tan", x)
    val asin = fn x => math ("asin", x)
    val acos = fn x => math ("acos", x)
    val atan = fn x => math ("atan", x)
    val sinh = fn x => math ("sinh", x)
    val cosh = fn x => math ("cosh", x)
    val tanh = fn x => math ("tanh", x)
    val exp = fn x => math ("exp", x)
    val ln = fn x => math ("ln", x)
    val log10 = fn x => math ("log10", x)
    val atan2 = fn (y, x) => Prim.math ("atan2", y, x)
    val pow = fn (x, y) => Prim.math ("pow", x, y)
  end

  structure IEEEReal = struct
    exception Unordered
    datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
  end

  structure Real = struct
    val scan = fn getc => fn source =>
      let
        fun after (marks, source, rest) =
          case getc source of SOME (c, source) => if Char.contains marks c then rest source else NONE | NONE => NONE
        fun run source = case StringCvt.splitl Char.isDigit getc source of ("", _) => NONE | found => SOME found
        fun signed source = let val (isNegative, source) = sign (getc, source) in (if isNegative then "-" else "", source) end
        val (minus, source) = signed (StringCvt.skipWS getc source)
        val (whole, source) = getOpt (run source, ("", source))
        val (fraction, source) = getOpt (after (".", source, run), ("", source))
        fun power source = let val (minus, source) = signed source in Option.map (fn (text, rest) => (minus ^ text, rest)) (run source) end
        val (exponent, source) = getOpt (after ("eE", source, power), ("0", source))
      in
        if whole ^ fraction = "" then NONE
        else SOME (Prim.parseReal (concat [minus, "0", whole, ".", fraction, "0e", exponent]), source)
      end
    val fromString = fn text => StringCvt.scanString scan text

    open Model'.Arithmetic
    structure Math = Math
    val radix = 2
    val precision = 53
    val maxFinite = 1.7976931348623157e308
    val minPos = 4.9406564584124654e~324
    val minNormalPos = 2.2250738585072014e~308
    val posInf = 1.0 / 0.0
    val negInf = ~1.0 / 0.0
    val op / = op /
    val rem = Prim.rem
    val abs = abs
    val *+ = fn (a, b, c) => a * b + c
    val *- = fn (a, b, c) => a * b - c
    val == = op =
    val != = op <>
    val isNan = fn x => x <> x
    val isFinite = fn x => abs x < posInf
    val unordered = fn (a, b) => isNan a orelse isNan b
    val compare = fn (a, b) => if unordered (a, b) then raise IEEEReal.Unordered else compare (a, b)
    val sign = fn x => if isNan x then raise Domain else if x < 0.0 then ~1 else if x > 0.0 then 1 else 0
    val copySign = fn (a, b) => Prim.math ("copySign", a, b)
    val signBit = fn x => copySign (1.0, x) < 0.0
    val sameSign = fn (a, b) => signBit a = signBit b
    val checkFloat = fn x => if isNan x then raise Div else if isFinite x then x else raise Overflow
    val realFloor = fn x => math ("floor", x)
    val realCeil = fn x => math ("ceil", x)
    val realTrunc = fn x => math ("trunc", x)
    val realRound = fn x => math ("round", x)
    val realMod = fn x => x - realTrunc x
    val split = fn x => {whole = realTrunc x, frac = realMod x}
    val floor = fn x => Prim.integer (realFloor x)
    val ceil = fn x => Prim.integer (realCeil x)
    val trunc = fn x => Prim.integer (realTrunc x)
    val round = fn x => Prim.integer (realRound x)
    val toInt = fn IEEEReal.TO_NEAREST => round | IEEEReal.TO_NEGINF => floor | IEEEReal.TO_POSINF => ceil | IEEEReal.TO_ZERO => trunc
    val toLargeInt = toInt
    val fromInt = Prim.real
    val fromLargeInt = fromInt
    val toLarge = Model'.identity
    val fromLarge = fn _ => Model'.identity
    val toString = fn x => Prim.formatReal ("gen", 12, x)
    val fmt = fn style => fn x =>
      case style of
        StringCvt.SCI digits => Prim.formatReal ("sci", getOpt (digits, 6), x)
      | StringCvt.FIX digits => Prim.formatReal ("fix", getOpt (digits, 6), x)
      | StringCvt.GEN digits => Prim.formatReal ("gen", getOpt (digits, 12), x)
      | StringCvt.EXACT => Prim.missing "StringCvt.EXACT"
  end
end

structure LargeInt = IntInf and FixedInt = Int and Position = Int and Int31 = Int and Int32 = Int and Int63 = Int and Int64 = Int
structure LargeWord = Word64 and SysWord = Word64 and Word63 = Word
structure LargeReal = Real and Real64 = Real

val real = Real.fromInt
val floor = Real.floor
val ceil = Real.ceil
val trunc = Real.trunc
val round = Real.round

local
  functor Pack (val bytesPerElem : int val isBigEndian : bool) = struct
    val bytesPerElem = bytesPerElem
    val isBigEndian = isBigEndian
    local
      val offsets = fn i => List.tabulate (bytesPerElem, fn k => i * bytesPerElem + (if isBigEndian then k else bytesPerElem - 1 - k))
      val read = fn sub => fn (bytes, i) =>
        foldl (fn (at, sum) => Word64.orb (Word64.<< (sum, 0w8), sub (bytes, at))) 0w0 (offsets i)
      val extended = fn word => Prim.word (64, Prim.signed (Prim.word (8 * bytesPerElem, word)))
    in
      val subVec = read Vector.sub
      val subArr = read Array.sub
      val subVecX = extended o subVec
      val subArrX = extended o subArr
      val update = fn (bytes, i, word) =>
        ignore (foldr (fn (at, rest) => (Array.update (bytes, at, Word8.fromLarge rest); Word64.>> (rest, 0w8))) word (offsets i))
    end
  end
in
  structure PackWord16Big = Pack (val bytesPerElem = 2 val isBigEndian = true)
  structure PackWord16Little = Pack (val bytesPerElem = 2 val isBigEndian = false)
  structure PackWord32Big = Pack (val bytesPerElem = 4 val isBigEndian = true)
  structure PackWord32Little = Pack (val bytesPerElem = 4 val isBigEndian = false)
end
