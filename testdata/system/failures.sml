(* What streams and the file system raise. *)
structure F = OS.FileSys
fun say text = TextIO.print (text ^ "\n")
fun try action = (action (); say "fine") handle failure => say (exnMessage failure)
fun touch path = TextIO.closeOut (TextIO.openOut path)

fun streams () = let
  val (out, bytes) = (TextIO.openOut "closed", BinIO.openOut "closed")
  val full = TextIO.openOut "/dev/full"
  in
    try (fn () => TextIO.openIn "absent");
    try (fn () => BinIO.openIn "");
    try (fn () => TextIO.openOut "absent/file");
    try (fn () => TextIO.openAppend ".");
    try (fn () => TextIO.inputLine (TextIO.openIn "."));
    try (fn () => TextIO.input1 (TextIO.openIn "."));
    try (fn () => TextIO.inputAll (TextIO.openIn "."));
    try (fn () => TextIO.inputN (TextIO.openIn "closed", ~1));
    try (fn () => TextIO.canInput (TextIO.openIn "closed", ~1));
    TextIO.closeOut out; BinIO.closeOut bytes;
    try (fn () => TextIO.output (out, "x"));
    try (fn () => TextIO.output (out, ""));
    try (fn () => TextIO.output1 (out, #"x"));
    try (fn () => TextIO.outputSubstr (out, Substring.full "x"));
    try (fn () => TextIO.flushOut out);
    try (fn () => BinIO.output1 (bytes, 0w1));
    try (fn () => TextIO.output (full, "x"));
    try (fn () => TextIO.flushOut full);
    try (fn () => TextIO.closeOut full)
  end

fun files () =
  ( F.mkDir "folder"; touch "folder/file"
  ; app (fn action => try (fn () => action "absent"))
      [ F.remove, F.rmDir, F.chDir, ignore o F.fileSize, ignore o F.isDir, ignore o F.isLink
      , ignore o F.modTime, ignore o F.openDir, ignore o F.fullPath, ignore o F.readLink
      , fn path => F.rename {old = path, new = "new"}, fn path => ignore (F.access (path, [])) ]
  ; app (fn action => try (fn () => action "folder")) [F.remove, F.rmDir, F.mkDir]
  ; app (fn action => try (fn () => action "folder/file"))
      [F.rmDir, F.chDir, ignore o F.openDir, ignore o F.readLink]
  ; try (fn () => F.access ("folder/file/below", []))
  ; try (fn () => F.isDir "")
  ; try (fn () => let val folder = F.openDir "." in F.closeDir folder; F.readDir folder end)
  ; try (fn () => let val folder = F.openDir "." in F.closeDir folder; F.rewindDir folder end)
  ; try (fn () => let val folder = F.openDir "." in F.closeDir folder; F.closeDir folder end) )

fun causes () =
  ignore (TextIO.openIn "absent")
  handle IO.Io {name, function, cause = OS.SysErr (text, SOME error)} =>
    app say [ name, function, text, OS.errorMsg error, OS.errorName error
            , Bool.toString (error = Posix.Error.noent), Bool.toString (error = Posix.Error.acces) ]

val _ = (streams (); files (); causes ())
