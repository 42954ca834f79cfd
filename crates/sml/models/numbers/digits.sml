(* Reading numbers from a source of characters. *)

structure Model'Digits = struct
  val base = fn radix =>
    case radix of
      StringCvt.BIN => 2
    | StringCvt.OCT => 8
    | StringCvt.DEC => 10
    | StringCvt.HEX => 16

  (* Whether a minus sign comes next, and the source behind any sign. *)
  val sign = fn (getc, source) =>
    case getc source of
      SOME ((#"~" | #"-"), rest) => (true, rest)
    | SOME (#"+", rest) => (false, rest)
    | _ => (false, source)

  (* The source behind `text`, if that is what `normal` makes of the next characters. *)
  val behind = fn (text, normal, getc, source) =>
    let
      fun from (at, source) =
        if at = Prim.length text then SOME source
        else
          case getc source of
            SOME (c, rest) =>
              if normal c = Prim.charAt (text, at) then from (at + 1, rest) else NONE
          | NONE => NONE
    in from (0, source) end

  (* One or more digits, as a large integer. One of `prefixes` counts if a digit follows it. *)
  val natural = fn (base, prefixes, getc, source) =>
    let
      fun next source =
        case getc source of
          NONE => NONE
        | SOME (c, rest) =>
            let
              val digit =
                if Char.isDigit c then c - #"0"
                else if Char.isHexDigit c then Char.toLower c - #"a" + 10
                else base
            in if digit < base then SOME (digit, rest) else NONE end
      fun more (sum, source) =
        case next source of
          SOME (digit, rest) => more (sum * base + digit, rest)
        | NONE => (sum, source)
      fun digits source =
        case next source of
          SOME (digit, rest) => SOME (more (Prim.large digit, rest))
        | NONE => NONE
      fun after [] = digits source
        | after (prefix :: others) =
            case Option.mapPartial digits (behind (prefix, fn c => c, getc, source)) of
              NONE => after others
            | found => found
    in after prefixes end

  (* The decimal digits that come next, if any. *)
  val run = fn (getc, source) => StringCvt.splitl Char.isDigit getc source

  (* The parts of a real, as text. For what is not finite, `whole` is "inf" or "nan". *)
  val decimal = fn (getc, source) =>
    let
      val (isNegative, source) = sign (getc, StringCvt.skipWS getc source)
      fun starts (text, source) = behind (text, Char.toLower, getc, source)
      fun digits source = run (getc, source)
      fun found (whole, fraction, exponent, rest) =
        SOME ({isNegative = isNegative, whole = whole, fraction = fraction, exponent = exponent},
              rest)
      fun named [] = NONE
        | named ((text, name) :: others) =
            case starts (text, source) of
              SOME rest => found (name, "", "0", rest)
            | NONE => named others
      fun signedDigits source =
        let val (isNegative, source) = sign (getc, source)
        in
          case digits source of
            (text, rest) => (if isNegative andalso text <> "" then "-" ^ text else text, rest)
        end
      (* A mark belongs to the number only if its digits follow. *)
      fun part (mark, read, default, source) =
        case Option.map read (starts (mark, source)) of
          (NONE | SOME ("", _)) => (default, source)
        | SOME both => both
      val (whole, rest) = digits source
      val (fraction, rest) = part (".", digits, "", rest)
      val (exponent, rest) = part ("e", signedDigits, "0", rest)
    in
      if whole <> "" orelse fraction <> "" then found (whole, fraction, exponent, rest)
      else named [("infinity", "inf"), ("inf", "inf"), ("nan", "nan")]
    end
end
