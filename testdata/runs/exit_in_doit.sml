(* CML's `OS.Process.exit` runs the cleaners and ends `doit`, not the process. *)
val _ = RunCML.addCleaner ("c", [RunCML.AtShutdown], fn _ => TextIO.print "hook\n")
val _ = RunCML.doit (fn () => OS.Process.exit OS.Process.success, NONE)
val () = print "after doit\n"
