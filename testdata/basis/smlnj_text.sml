(* Formats, scanners, options and random numbers of the SML/NJ library. *)
fun say text = print (text ^ "\n")
fun attempt f = say (f () handle failure => "raises " ^ exnName failure)
val ints = ListFormat.listToString Int.toString
val strings = ListFormat.listToString (fn text => text)

fun formats () =
  let
    open Format
    fun try (template, items) = attempt (fn () => format template items)
    fun real x = try ("%f %.2f %.0f %e %.1E %g %.3G", List.tabulate (7, fn _ => REAL x))
  in
    try ("%d|%5d|%x|%X|%o|%%", [INT ~3, INT 42, INT 255, WORD 0w255, WORD8 0w8]);
    try ("%s|%s|%4s|%c|%b", [LEFT (3, STR "a"), RIGHT (3, STR "b"), STR "c", CHR #"d", BOOL true]);
    try ("%s %d", [ATOM (Atom.atom "atom"), LINT 12]);
    try ("%5f|%5f", [REAL (~1.0 / 0.0), REAL (0.0 / 0.0)]);
    app real [0.0, 0.125, ~2.5, 999.9996, 0.00001234, 1234567.0];
    app try [("%d", []), ("", [INT 1]), ("%d", [STR "a"]), ("%q", [INT 1]), ("%", [])];
    formatf "%d" say [INT 7]
  end

fun scans () =
  let
    fun item (Scan.INT n) = Int.toString n
      | item (Scan.STR text) = text
      | item (Scan.CHR c) = str c
      | item (Scan.REAL x) = Real.toString x
      | item (Scan.BOOL truth) = Bool.toString truth
      | item _ = "?"
    fun try (template, text) =
      attempt (fn () =>
        case Scan.sscanf template text of SOME items => strings (map item items) | NONE => "none")
    val list = ListFormat.scan {init = "(", sep = ";", final = ")", scan = Int.scan StringCvt.DEC}
    open ParserComb
    val pair = seq (token Char.isAlpha, skipBefore Char.isSpace (or' [string "=", string "<>"]))
  in
    app try
      [ ("%d, %x %s", " 12, ff rest more"), ("%2s%c%b", "abc true"), ("[a-c]%f", "abc1.5"),
        ("x%d", "y1"), ("[a", "") ];
    say (ints (valOf (StringCvt.scanString list " ( 1 ; 2 )")));
    say (op ^ (valOf (StringCvt.scanString pair "ab <> c")))
  end

fun options () =
  let
    open GetOpt
    val options =
      [ {short = "v", long = ["verbose"], desc = NoArg (fn () => "v"), help = "say more"},
        {short = "o", long = ["out"], desc = ReqArg (fn file => file, "FILE"), help = "write"},
        {short = "", long = ["level"], desc = OptArg (fn _ => "level", "N"), help = "tune"} ]
    fun try arguments =
      let
        val (found, others) =
          getOpt {argOrder = Permute, options = options, errFn = say} arguments
      in say (strings found ^ strings others) end
  in
    print (usageInfo {header = "usage", options = options});
    app try [["a", "-vofile", "--lev=2", "--out", "b"], ["-x", "--verbose=1", "-o"]]
  end

fun numbers () =
  let
    val generator = Random.rand (3, ~14)
    val drawn = List.tabulate (60, fn _ => Random.randInt generator)
    val copy = Random.fromString (Random.toString generator)
    val next = Rand.mkRandom 0w7
  in
    say (ints (List.take (drawn, 2) @ List.drop (drawn, 58)));
    say (ints [Random.randNat generator, Random.randNat copy, Random.randRange (~5, 500) copy]);
    say (Real.fmt (StringCvt.FIX (SOME 9)) (Random.randReal copy));
    say (ints [Random.randRange (~1000000000, 1000000000) (Random.rand (~1, 0))]);
    attempt (fn () => Int.toString (Random.randRange (2, 1) copy));
    say (ints (List.tabulate (3, fn _ => Rand.range (1, 1000) (next ()))));
    say (Word.toString (HashString.hashString "a string that overflows 31 bits"))
  end

fun main () = (formats (); scans (); options (); numbers ())
val _ = RunCML.doit (main, NONE)
