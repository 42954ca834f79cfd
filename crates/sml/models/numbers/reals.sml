signature MATH_2004 = sig
  type real
  val pi : real
  val e : real
  val sqrt : real -> real
  val sin : real -> real
  val cos : real -> real
  val tan : real -> real
  val asin : real -> real
  val acos : real -> real
  val atan : real -> real
  val atan2 : real * real -> real
  val exp : real -> real
  val pow : real * real -> real
  val ln : real -> real
  val log10 : real -> real
  val sinh : real -> real
  val cosh : real -> real
  val tanh : real -> real
end

signature MATH = sig
  include MATH_2004
  structure Optional' : sig val tau : real end
end

signature REAL = sig
  type real
  structure Math : MATH where type real = real
  val radix : int
  val precision : int
  val maxFinite : real
  val minPos : real
  val minNormalPos : real
  val posInf : real
  val negInf : real
  val ~ : real -> real
  val + : real * real -> real
  val - : real * real -> real
  val * : real * real -> real
  val / : real * real -> real
  val rem : real * real -> real
  val *+ : real * real * real -> real
  val *- : real * real * real -> real
  val abs : real -> real
  val min : real * real -> real
  val max : real * real -> real
  val sign : real -> int
  val signBit : real -> bool
  val sameSign : real * real -> bool
  val copySign : real * real -> real
  val compare : real * real -> order
  val compareReal : real * real -> IEEEReal.real_order
  val < : real * real -> bool
  val <= : real * real -> bool
  val > : real * real -> bool
  val >= : real * real -> bool
  val == : real * real -> bool
  val != : real * real -> bool
  val ?= : real * real -> bool
  val unordered : real * real -> bool
  val isFinite : real -> bool
  val isNan : real -> bool
  val isNormal : real -> bool
  val class : real -> IEEEReal.float_class
  val toManExp : real -> {man : real, exp : int}
  val fromManExp : {man : real, exp : int} -> real
  val split : real -> {whole : real, frac : real}
  val realMod : real -> real
  val nextAfter : real * real -> real
  val checkFloat : real -> real
  val realFloor : real -> real
  val realCeil : real -> real
  val realTrunc : real -> real
  val realRound : real -> real
  val floor : real -> int
  val ceil : real -> int
  val trunc : real -> int
  val round : real -> int
  val toInt : IEEEReal.rounding_mode -> real -> int
  val toLargeInt : IEEEReal.rounding_mode -> real -> LargeInt.int
  val fromInt : int -> real
  val fromLargeInt : LargeInt.int -> real
  val toLarge : real -> LargeReal.real
  val fromLarge : IEEEReal.rounding_mode -> LargeReal.real -> real
  val fmt : StringCvt.realfmt -> real -> string
  val toString : real -> string
  val scan : (char, 'a) StringCvt.reader -> (real, 'a) StringCvt.reader
  val fromString : string -> real option
  val toDecimal : real -> IEEEReal.decimal_approx
  val fromDecimal : IEEEReal.decimal_approx -> real option
end

signature REAL_2004 = REAL

(* `narrow` rounds a real to this type. *)
functor Model'Math (val narrow : 'a -> 'b) = struct
  val unary = fn (name, x) => narrow (Prim.math (name, narrow x, x))

  val pi = narrow 3.141592653589793
  val tau = narrow 6.283185307179586
  val e = narrow 2.718281828459045
  val sqrt = fn x => unary ("sqrt", x)
  val sin = fn x => unary ("sin", x)
  val cos = fn x => unary ("cos", x)
  val tan = fn x => unary ("tan", x)
  val asin = fn x => unary ("asin", x)
  val acos = fn x => unary ("acos", x)
  val atan = fn x => unary ("atan", x)
  val sinh = fn x => unary ("sinh", x)
  val cosh = fn x => unary ("cosh", x)
  val tanh = fn x => unary ("tanh", x)
  val exp = fn x => unary ("exp", x)
  val ln = fn x => unary ("ln", x)
  val log10 = fn x => unary ("log10", x)
  val atan2 = fn (y, x) => narrow (Prim.math ("atan2", narrow y, narrow x))
  (* Unlike in C, 1 to an infinite or unknown power is not a number. SML/NJ 110.79 may overflow. *)
  val pow = fn (x, y) =>
    (Model'.mayRaise Overflow;
     if abs x = 1.0 andalso not (abs y < 1.0 / 0.0) then narrow (0.0 / 0.0)
     else narrow (Prim.math ("pow", narrow x, narrow y)))
end

(* `convert` makes a real of this type of any number. `narrow` does so for a real, which may be a
   literal whose type could not be inferred. *)
functor Model'Real (
  val convert : 'a -> 'b
  val narrow : 'a -> 'b
  val precision : int
  val maxFinite : 'a
  val minPos : 'a
  val minNormalPos : 'a
) = struct
  open Model'.Ordered
  structure Math = Model'Math (val narrow = narrow)

  (* Marks what SML/NJ 110.79 has not implemented. *)
  val mayBeLacking = fn () => Model'.mayRaise (Fail "unimplemented")

  val radix = 2
  val precision = precision
  val maxFinite = narrow maxFinite
  val minPos = narrow minPos
  val minNormalPos = narrow minNormalPos
  val posInf = narrow (1.0 / 0.0)
  val negInf = narrow (~1.0 / 0.0)

  val isNan = fn x => x <> x
  val isFinite = fn x => abs x < posInf
  val isNormal = fn x => isFinite x andalso abs x >= minNormalPos
  (* With a payload, `NAN` matches the patterns of both SML/NJ 110.79 and the others. *)
  val class = fn x =>
    Model'.orAnyData
      (if isNan x then IEEEReal.NAN IEEEReal.QUIET
       else if x = 0.0 then IEEEReal.ZERO
       else if abs x < minNormalPos then IEEEReal.SUBNORMAL
       else if isFinite x then IEEEReal.NORMAL
       else IEEEReal.INF)
  val checkFloat = fn x => if isNan x then raise Div else if isFinite x then x else raise Overflow

  val unordered = fn (a, b) => isNan a orelse isNan b
  val == = op =
  val != = op <>
  val ?= = fn (a, b) => a = b orelse unordered (a, b)
  val compare = fn (a, b) => if unordered (a, b) then raise IEEEReal.Unordered else compare (a, b)
  val compareReal = fn (a, b) =>
    if a < b then IEEEReal.LESS
    else if a > b then IEEEReal.GREATER
    else if a = b then IEEEReal.EQUAL
    else IEEEReal.UNORDERED
  val min = fn (a, b) => if a < b orelse isNan b then a else b
  val max = fn (a, b) => if a > b orelse isNan b then a else b

  val sign = fn x =>
    if isNan x then raise Domain else if x < 0.0 then ~1 else if x > 0.0 then 1 else 0
  val copySign = fn (a, b) => narrow (Prim.math ("copySign", a, b))
  val signBit = fn x => copySign (1.0, x) < 0.0
  val sameSign = fn (a, b) => signBit a = signBit b

  val realFloor = fn x => Math.unary ("floor", x)
  val realCeil = fn x => Math.unary ("ceil", x)
  val realTrunc = fn x => Math.unary ("trunc", x)
  val realRound = fn x => Math.unary ("round", x)
  val realMod = fn x => copySign (if abs x = posInf then 0.0 else x - realTrunc x, x)
  val split = fn x => {whole = realTrunc x, frac = realMod x}
  val rounded = fn (mode, x) =>
    case mode of
      IEEEReal.TO_NEAREST => realRound x
    | IEEEReal.TO_NEGINF => realFloor x
    | IEEEReal.TO_POSINF => realCeil x
    | IEEEReal.TO_ZERO => realTrunc x

  val wholeToInt = fn whole => Prim.int (63, Prim.integer whole)
  val floor = fn x => wholeToInt (realFloor x)
  val ceil = fn x => wholeToInt (realCeil x)
  val trunc = fn x => wholeToInt (realTrunc x)
  val round = fn x => wholeToInt (realRound x)
  val toInt = fn mode => fn x => wholeToInt (rounded (mode, x))
  val toLargeInt = fn mode => fn x =>
    if isNan x then raise Domain
    else if isFinite x then Prim.large (rounded (mode, x))
    else raise Overflow
  val fromInt = convert
  val fromLargeInt = convert

  val scale = fn (x, exp) => narrow (Prim.math ("scale", x, Prim.real exp))
  val fromManExp = fn {man, exp} => (Model'.mayRaise Overflow; scale (man, exp))
  val toManExp = fn x =>
    let val exp = Prim.integer (Prim.math ("exponent", x, x))
    in {man = scale (x, ~ exp), exp = exp} end

  (* Among reals of one sign, the encodings are in the order of their sizes. *)
  val neighbour = fn (x, target) =>
    if unordered (x, target) then x + target
    else if x = target orelse not (isFinite x) then x
    else if x = 0.0 then copySign (minPos, target)
    else if (x < target) = (x > 0.0) then Prim.fromBits (Prim.toBits (narrow x) + 0w1)
    else Prim.fromBits (Prim.toBits (narrow x) - 0w1)
  val nextAfter = fn both => (mayBeLacking (); neighbour both)

  val toLarge = fn x => Prim.real (narrow x)
  val fromLarge = fn mode => fn x =>
    let
      val nearest = narrow x
      fun towards target =
        if isFinite nearest then neighbour (nearest, target) else copySign (maxFinite, nearest)
      val (isAbove, isBelow) = (Prim.real nearest > x, Prim.real nearest < x)
    in
      case mode of
        IEEEReal.TO_NEAREST => nearest
      | IEEEReal.TO_NEGINF => if isAbove then towards negInf else nearest
      | IEEEReal.TO_POSINF => if isBelow then towards posInf else nearest
      | IEEEReal.TO_ZERO => if abs (Prim.real nearest) > abs x then towards 0.0 else nearest
    end

  val scan = fn getc => fn source =>
    case Model'Digits.decimal (getc, source) of
      NONE => NONE
    | SOME ({isNegative, whole, fraction, exponent}, rest) =>
        let
          val isNamed = whole = "inf" orelse whole = "nan"
          val text = if isNamed then whole else Prim.concat [whole, ".", fraction, "e", exponent]
        in SOME (copySign (Prim.parseReal text, if isNegative then ~1.0 else 1.0), rest) end
  val fromString = fn text => StringCvt.scanString scan text

  val toDecimal = fn x =>
    let
      val () = mayBeLacking ()
      val shortest = IEEEReal.fromString (Prim.formatReal ("exact", 0, narrow x))
      val {digits, exp, ...} = valOf shortest
    in Model'.orAnyData {class = class x, sign = signBit x, digits = digits, exp = exp} end
  (* SML/NJ 110.79 gives a real, not an option. *)
  val fromDecimal = fn number =>
    let
      val () = mayBeLacking ()
      val {digits, sign, ...} = number
      val isValid = List.all (fn digit => 0 <= digit andalso digit <= 9) digits
      val x = copySign (Prim.parseReal (IEEEReal.toString number), if sign then ~1.0 else 1.0)
    in Model'.orAnyData (if isValid then SOME x else NONE) end

  val toString = fn x => Prim.formatReal ("general", 12, narrow x)
  val fmt = fn style =>
    let
      fun format (name, digits, least) =
        if digits < least then raise Size
        else if digits > 1000 then fn _ => Prim.lacks "Real.fmt with more than 1000 digits"
        else fn x => (Model'.mayRaise Size; Prim.formatReal (name, digits, narrow x))
    in
      case style of
        StringCvt.SCI digits => format ("sci", getOpt (digits, 6), 0)
      | StringCvt.FIX digits => format ("fix", getOpt (digits, 6), 0)
      | StringCvt.GEN digits => format ("general", getOpt (digits, 12), 1)
      | StringCvt.EXACT =>
          (mayBeLacking ();
           fn x => if isNan x then "nan" else IEEEReal.toString (toDecimal x))
    end

  val rem = fn (a, b) => Prim.rem (narrow a, b)
  val *+ = fn (a, b, c) => narrow a * b + c
  val *- = fn (a, b, c) => narrow a * b - c
  val abs = fn x => abs (narrow x)
  val ~ = fn x => ~ (narrow x)
  val op + = fn (a, b) => narrow a + b
  val op - = fn (a, b) => narrow a - b
  val op * = fn (a, b) => narrow a * b
  val op / = fn (a, b) => narrow a / b
end

structure Real32 : REAL where type real = Prim.real32 =
  Model'Real (
    val convert = Prim.single
    val narrow = Prim.single
    val precision = 24
    val maxFinite = 3.4028234663852886e38
    val minPos = 1.401298464324817e~45
    val minNormalPos = 1.1754943508222875e~38)

structure Real : REAL where type real = real =
  Model'Real (
    val convert = Prim.real
    val narrow = fn x => x
    val precision = 53
    val maxFinite = 1.7976931348623157e308
    val minPos = 4.9406564584124654e~324
    val minNormalPos = 2.2250738585072014e~308)

structure Real64 = Real
structure LargeReal = Real
structure Math = Real.Math

val real = Real.fromInt
val floor = Real.floor
val ceil = Real.ceil
val trunc = Real.trunc
val round = Real.round
