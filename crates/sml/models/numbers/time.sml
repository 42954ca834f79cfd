signature TIME = sig
  eqtype time
  exception Time
  val zeroTime : time
  val now : unit -> time
  val fromReal : LargeReal.real -> time
  val toReal : time -> LargeReal.real
  val fromSeconds : LargeInt.int -> time
  val fromMilliseconds : LargeInt.int -> time
  val fromMicroseconds : LargeInt.int -> time
  val fromNanoseconds : LargeInt.int -> time
  val toSeconds : time -> LargeInt.int
  val toMilliseconds : time -> LargeInt.int
  val toMicroseconds : time -> LargeInt.int
  val toNanoseconds : time -> LargeInt.int
  val + : time * time -> time
  val - : time * time -> time
  val < : time * time -> bool
  val <= : time * time -> bool
  val > : time * time -> bool
  val >= : time * time -> bool
  val compare : time * time -> order
  val fmt : int -> time -> string
  val toString : time -> string
  val scan : (char, 'a) StringCvt.reader -> (time, 'a) StringCvt.reader
  val fromString : string -> time option
end

(* A time is an integer, of any width, that counts microseconds. *)
structure Time : TIME = struct
  open Model'.Ordered
  type time = LargeInt.int
  exception Time

  (* The Basis lets an implementation bound its times. *)
  val bounded = fn time => (Model'.mayRaise Time; time)

  val zeroTime = 0
  val now = Prim.now
  val fromReal = fn seconds =>
    (Model'.mayRaise Time; Real.toLargeInt IEEEReal.TO_ZERO (seconds * 1e6))
  val toReal = fn time => Prim.real time * 1e~6
  val fromSeconds = fn count => bounded (Prim.large count * 1000000)
  val fromMilliseconds = fn count => bounded (Prim.large count * 1000)
  val fromMicroseconds = bounded
  val fromNanoseconds = fn count => bounded (IntInf.quot (count, 1000))
  val toSeconds = fn time => IntInf.quot (time, 1000000)
  val toMilliseconds = fn time => IntInf.quot (time, 1000)
  val toMicroseconds = Prim.large
  val toNanoseconds = fn time => Prim.large time * 1000

  (* A tie is rounded to the even digit. *)
  val format = fn (digits, time) =>
    let
      val kept = Int.min (digits, 6)
      val step = Prim.power (10, 6 - kept)
      val (steps, rest) = IntInf.quotRem (IntInf.abs time, step)
      val isUp = 2 * rest > step orelse (2 * rest = step andalso steps mod 2 = 1)
      val (whole, part) = IntInf.quotRem (if isUp then steps + 1 else steps, Prim.power (10, kept))
      val fraction = StringCvt.padLeft #"0" kept (IntInf.toString part)
    in
      Prim.concat [if time < 0 then "~" else "", IntInf.toString whole,
                   if digits = 0 then "" else "." ^ StringCvt.padRight #"0" digits fraction]
    end
  val fmt = fn digits =>
    if digits < 0 then raise Size else fn time => format (digits, time)
  val toString = fn time => format (3, time)

  val scan = fn getc => fn source =>
    let
      val (isNegative, source) = Model'Digits.sign (getc, StringCvt.skipWS getc source)
      val (whole, source) = Model'Digits.run (getc, source)
      fun found (fraction, rest) =
        let
          val micro = Prim.substring (fraction ^ "000000", 0, 6)
          val size = getOpt (IntInf.fromString (whole ^ micro), 0)
        in SOME (bounded (if isNegative then ~ size else size), rest) end
    in
      case getc source of
        SOME (#".", rest) =>
          (case Model'Digits.run (getc, rest) of ("", _) => NONE | both => found both)
      | _ => if whole = "" then NONE else found ("", source)
    end
  val fromString = fn text => StringCvt.scanString scan text

  val op + = fn (a, b) => bounded (Prim.large a + b)
  val op - = fn (a, b) => bounded (Prim.large a - b)
end
