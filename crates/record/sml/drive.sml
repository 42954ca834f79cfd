(* Loads the copy whose path follows, and exits. Standard output is a file of the compiler's
   messages, so the program gets standard error in its place. *)
val () =
  (fn (loader : string) =>
     let
       open Posix
       val messages = TextIO.openAppend (valOf (OS.Process.getEnv "CMLTOPO_MESSAGES"))
       fun say text = (TextIO.output (messages, text); TextIO.flushOut messages)
       (* The compiler reports the exception, and the runtime would only repeat it. *)
       fun silenceRuntime () =
         let val sink = FileSys.openf ("/dev/null", FileSys.O_WRONLY, FileSys.O.append)
         in IO.dup2 {old = sink, new = FileSys.stderr} end
     in
       TextIO.flushOut TextIO.stdOut;
       IO.dup2 {old = FileSys.stderr, new = FileSys.stdout};
       Control.Print.out := {say = say, flush = ignore};
       use loader handle failure => (silenceRuntime (); raise failure);
       OS.Process.exit OS.Process.success
     end)
