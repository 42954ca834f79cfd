signature DATE = sig
  datatype weekday = Mon | Tue | Wed | Thu | Fri | Sat | Sun
  datatype month = Jan | Feb | Mar | Apr | May | Jun | Jul | Aug | Sep | Oct | Nov | Dec
  type date
  exception Date

  val date :
    { year : int, month : month, day : int, hour : int, minute : int, second : int
    , offset : Time.time option }
    -> date
  val year : date -> int
  val month : date -> month
  val day : date -> int
  val hour : date -> int
  val minute : date -> int
  val second : date -> int
  val weekDay : date -> weekday
  val yearDay : date -> int
  val offset : date -> Time.time option
  val isDst : date -> bool option
  val compare : date * date -> order

  val localOffset : unit -> Time.time
  val fromTimeLocal : Time.time -> date
  val fromTimeUniv : Time.time -> date
  val toTime : date -> Time.time

  val fmt : string -> date -> string
  val toString : date -> string
  val scan : (char, 'a) StringCvt.reader -> (date, 'a) StringCvt.reader
  val fromString : string -> date option
end

(* A date is a record of its fields. Months count from 0, and `days` from 1 January of the year 1,
   which was a Monday. A run knows no time zone but UTC. *)
structure Date : DATE = struct
  datatype weekday = Mon | Tue | Wed | Thu | Fri | Sat | Sun
  datatype month = Jan | Feb | Mar | Apr | May | Jun | Jul | Aug | Sep | Oct | Nov | Dec
  exception Date

  val failure' = fn any => (Model'.mayRaise Date; Model'System.Calls.failure' any)

  local
    val mayFail = fn () => if Model'.asHere () then () else failure' (Model'System.anyData ())

    val weekdays = [Mon, Tue, Wed, Thu, Fri, Sat, Sun]
    val months = [Jan, Feb, Mar, Apr, May, Jun, Jul, Aug, Sep, Oct, Nov, Dec]
    val weekdayNames =
      ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
    val monthNames =
      [ "January", "February", "March", "April", "May", "June", "July", "August", "September"
      , "October", "November", "December" ]
    val short = fn name => String.substring (name, 0, 3)

    fun rankIn (_, []) = NONE
      | rankIn (wanted, each :: rest) =
          if each = wanted then SOME 0 else Option.map (fn rank => rank + 1) (rankIn (wanted, rest))

    val secondsInDay = 86400
    val daysBefore1970 = 719162
    fun daysBefore (year, month) =
      let
        val leapYears = if month < 2 then year - 1 else year
        val inYear = (367 * month + 5) div 12 - (if month < 2 then 0 else 2)
      in 365 * (year - 1) + leapYears div 4 - leapYears div 100 + leapYears div 400 + inYear end

    fun normalized (days, seconds, offset, isDst) =
      let
        val (days, seconds) = (days + seconds div secondsInDay, seconds mod secondsInDay)
        fun yearFrom year = if daysBefore (year + 1, 0) <= days then yearFrom (year + 1) else year
        val year = if days < 0 then raise Date else yearFrom (days div 366 + 1)
        fun monthUpTo month =
          if daysBefore (year, month) > days then monthUpTo (month - 1) else month
        val month = monthUpTo 11
      in
        mayFail ();
        Model'.orAnyData
          { year = year, month = month, day = days - daysBefore (year, month) + 1
          , days = days, yearDay = days - daysBefore (year, 0), seconds = seconds
          , offset = offset, isDst = isDst }
      end
    val wholeSeconds = fn time => Int.fromLarge (Time.toSeconds time)
  in
    fun date {year, month, day, hour, minute, second, offset} =
      let
        val days = daysBefore (year, getOpt (rankIn (month, months), 0)) + day - 1
        fun withinDay time =
          if abs (wholeSeconds time) < secondsInDay then Time.fromSeconds (Time.toSeconds time)
          else Prim.lacks "Date.date with an offset of a day or more"
        val seconds = (hour * 60 + minute) * 60 + second
      in normalized (days, seconds, Option.map withinDay offset, NONE) end

    val year = fn date => #year date
    val month = fn date => List.nth (months, #month date)
    val day = fn date => #day date
    val hour = fn date => #seconds date div 3600
    val minute = fn date => #seconds date div 60 mod 60
    val second = fn date => #seconds date mod 60
    val weekDay = fn date => List.nth (weekdays, #days date mod 7)
    val yearDay = fn date => #yearDay date
    val offset = fn date => #offset date
    val isDst = fn date => #isDst date
    val compare = fn (a, b) =>
      case Int.compare (#days a, #days b) of
        EQUAL => Int.compare (#seconds a, #seconds b)
      | order => order

    val fromTimeUniv = fn time =>
      normalized (daysBefore1970, wholeSeconds time, SOME Time.zeroTime, SOME false)
    val toTime = fn date =>
      let
        val seconds = (#days date - daysBefore1970) * secondsInDay + #seconds date
        val isUniversal = Option.map wholeSeconds (#offset date) = SOME 0
      in
        mayFail ();
        if isUniversal andalso seconds >= 0 then Time.fromSeconds (Int.toLarge seconds)
        else Prim.lacks "Date.toTime outside UTC or before 1970"
      end

    fun fmt format date =
      let
        fun padded (fill, width, number) = StringCvt.padLeft fill width (Int.toString number)
        fun twoDigits number = padded (#"0", 2, number)
        val sinceMonday = #days date mod 7
        val sinceSunday = (sinceMonday + 1) mod 7
        val weekdayName = List.nth (weekdayNames, sinceMonday)
        val monthName = List.nth (monthNames, #month date)
        fun field #"a" = short weekdayName
          | field #"A" = weekdayName
          | field #"b" = short monthName
          | field #"B" = monthName
          | field #"c" = fmt "%a %b " date ^ padded (#" ", 2, day date) ^ fmt " %X %Y" date
          | field #"d" = twoDigits (day date)
          | field #"H" = twoDigits (hour date)
          | field #"I" = twoDigits ((hour date + 11) mod 12 + 1)
          | field #"j" = padded (#"0", 3, yearDay date + 1)
          | field #"m" = twoDigits (#month date + 1)
          | field #"M" = twoDigits (minute date)
          | field #"p" = if hour date < 12 then "AM" else "PM"
          | field #"S" = twoDigits (second date)
          | field #"U" = twoDigits ((yearDay date + 7 - sinceSunday) div 7)
          | field #"w" = Int.toString sinceSunday
          | field #"W" = twoDigits ((yearDay date + 7 - sinceMonday) div 7)
          | field #"x" = fmt "%m/%d/%y" date
          | field #"X" = fmt "%H:%M:%S" date
          | field #"y" = twoDigits (year date mod 100)
          | field #"Y" = Int.toString (year date)
          | field #"Z" = Prim.lacks "Date.fmt with %Z"
          | field other = str other
        fun pieces (#"%" :: letter :: rest) = field letter :: pieces rest
          | pieces (plain :: rest) = str plain :: pieces rest
          | pieces [] = []
      in
        mayFail ();
        Model'.mayRaise (Fail "Date.fmt");
        String.concat (pieces (explode format))
      end
    val toString = fn date => fmt "%a %b %d %H:%M:%S %Y" date

    fun scan read source =
      let
        (* Each step takes the fields so far, last first, and what is left of the source. *)
        fun expect wanted (fields, source) =
          case read source of
            SOME (found, rest) => if found = wanted then SOME (fields, rest) else NONE
          | NONE => NONE
        fun name names (fields, source) =
          let val (word, rest) = StringCvt.splitl Char.isAlpha read source
          in Option.map (fn rank => (rank :: fields, rest)) (rankIn (word, map short names)) end
        fun digits (0, sum) (fields, source) = SOME (sum :: fields, source)
          | digits (count, sum) (fields, source) =
              case read source of
                SOME (digit, rest) =>
                  if Char.isDigit digit
                  then digits (count - 1, 10 * sum + ord digit - ord #"0") (fields, rest)
                  else NONE
              | NONE => NONE
        val twoDigits = digits (2, 0)
        fun dayOfMonth state =
          case expect #" " state of SOME state => digits (1, 0) state | NONE => twoDigits state
        fun number (fields, source) =
          Option.map (fn (value, rest) => (value :: fields, rest))
            (Int.scan StringCvt.DEC read source)
        val steps =
          [ name weekdayNames, expect #" ", name monthNames, expect #" ", dayOfMonth, expect #" "
          , twoDigits, expect #":", twoDigits, expect #":", twoDigits, expect #" ", number ]
      in
        case foldl (fn (step, state) => Option.mapPartial step state) (SOME ([], source)) steps of
          SOME (year :: second :: minute :: hour :: day :: month :: _, rest) =>
            ( Model'.mayRaise Date
            ; SOME (date { year = year, month = List.nth (months, month), day = day, hour = hour
                         , minute = minute, second = second, offset = NONE }, rest)
              handle _ => NONE )
        | _ => NONE
      end
    val fromString = fn text => StringCvt.scanString scan text
  end
end
