(* Loads the copy whose path follows, and exits. Standard output is a file of the compiler's
   messages, so the program gets standard error in its place. *)
val () =
  (fn (loader : string) =>
     let
       val messages = TextIO.openAppend (valOf (OS.Process.getEnv "CMLTOPO_MESSAGES"))
       fun say text = (TextIO.output (messages, text); TextIO.flushOut messages)
     in
       TextIO.flushOut TextIO.stdOut;
       Posix.IO.dup2 {old = Posix.FileSys.stderr, new = Posix.FileSys.stdout};
       Control.Print.out := {say = say, flush = ignore};
       (* `use` has reported what it raises. *)
       use loader handle _ => OS.Process.exit OS.Process.failure;
       OS.Process.exit OS.Process.success
     end)
