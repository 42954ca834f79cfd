(* The everyday parts of OS.FileSys, and the environment. *)
structure F = OS.FileSys
fun say text = TextIO.print (text ^ "\n")
fun tell truths = say (String.concatWith " " (map Bool.toString truths))
fun write (path, text) =
  let val out = TextIO.openOut path in TextIO.output (out, text); TextIO.closeOut out end
fun names folder =
  case F.readDir folder of SOME name => name :: names folder | NONE => []
fun list folder = say (String.concatWith " " (ListMergeSort.sort String.> (names folder)))

fun main () = let
  val start = F.getDir ()
  val () = (F.mkDir "a"; F.mkDir "a/b"; write ("a/one", "12345"); write ("a/two", ""))
  val folder = F.openDir "a"
  val temporary = F.tmpName ()
  in
    list folder; list folder; F.rewindDir folder; list folder; F.closeDir folder;
    say (Position.toString (F.fileSize "a/one" + 1));
    tell [F.isDir "a", F.isDir "a/one", F.isLink "a/one", F.access ("a/three", [])];
    tell (map (fn modes => F.access ("a/one", modes)) [[], [F.A_READ, F.A_WRITE], [F.A_EXEC]]);
    F.rename {old = "a/one", new = "a/b/moved"};
    F.chDir "a/b";
    tell [F.getDir () = start ^ "/a/b", F.fullPath "../b/./moved" = start ^ "/a/b/moved"];
    say (F.realPath "../b/../two");
    say (TextIO.inputAll (TextIO.openIn "moved"));
    F.setTime ("moved", SOME (Time.fromSeconds 1000000000));
    say (Time.toString (F.modTime "moved"));
    F.setTime ("moved", NONE);
    tell [Time.> (F.modTime "moved", Time.fromSeconds 1000000000)];
    tell [F.fileId "moved" = F.fileId "../b/moved", F.fileId "moved" = F.fileId "../two"];
    F.remove "moved"; F.chDir ".."; F.rmDir "b";
    list (F.openDir ".");
    write (temporary, "kept");
    tell [OS.Path.isAbsolute temporary, F.fileSize temporary = 4];
    F.remove temporary;
    say (getOpt (OS.Process.getEnv "GREETING", "<unset>"));
    tell (map (isSome o OS.Process.getEnv) ["NO_SUCH_VARIABLE", "", "GREETING=", "GREET"]);
    RunCML.shutdown OS.Process.success
  end
val _ = RunCML.doit (main, NONE)
