signature IEEE_REAL = sig
  exception Unordered
  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}
  val setRoundingMode : rounding_mode -> unit
  val getRoundingMode : unit -> rounding_mode
  val toString : decimal_approx -> string
  val scan : (char, 'a) StringCvt.reader -> (decimal_approx, 'a) StringCvt.reader
  val fromString : string -> decimal_approx option
  structure Optional' : sig datatype nan_mode = QUIET | SIGNALLING end
end

(* In SML/NJ 110.79, `NAN` carries a `nan_mode` and the field `class` is called `kind`. That is why
   results with either in them are `orAnyData`. *)
structure IEEEReal : IEEE_REAL = struct
  exception Unordered
  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
  datatype nan_mode = QUIET | SIGNALLING
  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}

  val setRoundingMode = fn mode =>
    case mode of
      TO_NEAREST => ()
    | _ => ignore (Prim.lacks "IEEEReal.setRoundingMode")
  val getRoundingMode = fn () => Model'.orAnyData TO_NEAREST

  val toString = fn number =>
    let
      val {class, sign, digits, exp} = Model'.orAnyData number
      val finite = fn () =>
        if List.null digits then "0.0"
        else
          Prim.concat ("0." :: List.map Int.toString digits)
          ^ (if exp = 0 then "" else "E" ^ Int.toString exp)
      val signed = fn text => if sign then "~" ^ text else text
    in
      case class of
        NAN => signed "nan"
      | INF => signed "inf"
      | ZERO => signed "0.0"
      | _ => signed (finite ())
    end

  val fromParts = fn {isNegative, whole, fraction, exponent} =>
    let
      fun only class = {class = class, sign = isNegative, digits = [], exp = 0}
      fun trim (0 :: rest) = trim rest
        | trim digits = digits
      val digits = trim (List.map (fn c => c - #"0") (String.explode (whole ^ fraction)))
      val power = getOpt (IntInf.fromString exponent, 0)
      val exp = power + List.length digits - Prim.length fraction
    in
      if whole = "inf" then only INF
      else if whole = "nan" then only NAN
      else if List.null digits then only ZERO
      (* No `int` holds such an exponent. *)
      else if abs exp > 0x3FFFFFFFFFFFFFFF then only (if exp > 0 then INF else ZERO)
      else
        {class = NORMAL, sign = isNegative, digits = List.rev (trim (List.rev digits)),
         exp = Int.fromLarge exp}
    end
  val scan = fn getc => fn source =>
    case Model'Digits.decimal (getc, source) of
      SOME (parts, rest) => SOME (Model'.orAnyData (fromParts parts), rest)
    | NONE => NONE
  val fromString = fn text => StringCvt.scanString scan text
end
