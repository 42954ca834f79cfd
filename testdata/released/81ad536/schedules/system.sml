(* What the system's structures compute without asking the system. *)
fun say text = TextIO.print (text ^ "\n")
fun shown text = getOpt (text, "<none>")

fun strings () = let
  val stream = TextIO.openString "12 ab\ncd\nlast"
  val start = TextIO.getInstream stream
  in
    say (Int.toString (valOf (TextIO.scanStream (Int.scan StringCvt.DEC) stream)));
    say (Char.toString (valOf (TextIO.lookahead stream)));
    say (Int.toString (valOf (TextIO.canInput (stream, 100))));
    say (TextIO.inputN (stream, 2));
    TextIO.print (shown (TextIO.inputLine stream));
    say (str (valOf (TextIO.input1 stream)));
    say (Bool.toString (TextIO.endOfStream stream));
    say (TextIO.inputAll stream);
    say (Bool.toString (TextIO.endOfStream stream));
    say (#1 (TextIO.StreamIO.inputN (start, 4)));
    TextIO.setInstream (stream, #2 (TextIO.StreamIO.inputN (start, 9)));
    TextIO.print (shown (TextIO.inputLine stream));
    TextIO.closeIn stream;
    say ("[" ^ TextIO.input stream ^ "]")
  end

fun paths () = let
  open OS.Path
  val samples = ["", "/", "//a", "a", "a/", "./a/../b.c.d", "/../x/.y", "../..", "a/b.", "/a/b/c"]
  fun each f = say (String.concatWith " " (map (fn p => f p handle e => exnName e) samples))
  in
    app each [mkCanonical, getParent, dir, file, base, shown o ext, toString o fromString];
    each (fn path => concat ("p/", path));
    each (fn path => concat (path, "q"));
    each (fn path => joinDirFile {dir = path, file = "f"});
    each (fn path => joinDirFile {dir = "d", file = path});
    each (fn path => joinBaseExt {base = path, ext = SOME "e"});
    each (fn path => mkAbsolute {path = path, relativeTo = "/r/s"});
    each (fn path => mkRelative {path = path, relativeTo = "/a/z"});
    each (fn path => mkRelative {path = "/a/b", relativeTo = path})
  end

fun dates () = let
  val leapDay = Date.fromTimeUniv (Time.fromSeconds 951827696)
  in
    say (Date.toString leapDay);
    say (Date.fmt "%A %B %j %I%p %U %W %w %y|%c|%x|%X" leapDay);
    say (Date.fmt "%c" (Date.fromTimeUniv Time.zeroTime));
    say (Int.toString (Date.yearDay leapDay));
    say (shown (Option.map (Date.fmt "%Y-%m-%d %X") (Date.fromString "Sun Dec 31 23:59:58 2023")));
    say (shown (Option.map Date.toString (Date.fromString "Sun Dez 31 23:59:58 2023")));
    say (if Date.compare (leapDay, Date.fromTimeUniv Time.zeroTime) = GREATER then "later" else "")
  end

fun control () = let
  val once = SMLofNJ.Susp.delay (fn () => (say "forced"; 21))
  val cell = ref 1
  val weak = SMLofNJ.Weak.weak cell
  val array = Unsafe.Array.create (2, "a")
  val timer = Timer.startRealTimer ()
  in
    say (Int.toString (SMLofNJ.Susp.force once + SMLofNJ.Susp.force once));
    say (Int.toString (!(valOf (SMLofNJ.Weak.strong weak)) + !cell));
    say (SMLofNJ.Cont.callcc (fn k => "not " ^ SMLofNJ.Cont.throw k "thrown"));
    say (SMLofNJ.Cont.capture (fn k => "not " ^ SMLofNJ.Cont.escape k "escaped"));
    Unsafe.Array.update (array, 1, "b");
    say (Unsafe.Array.sub (array, 0) ^ Unsafe.cast (Unsafe.Array.sub (array, 1)));
    say (Bool.toString (Time.>= (Timer.checkRealTimer timer, Time.zeroTime)))
  end

fun main () = (strings (); paths (); dates (); control (); RunCML.shutdown OS.Process.success)
val _ = RunCML.doit (main, NONE)
