(* Runs each program in a process of its own, which is forked once the libraries are loaded. *)
structure Batch = struct
  structure Process = Posix.Process

  fun say text =
    ignore (Posix.IO.writeVec
      (Posix.FileSys.stdout, Word8VectorSlice.full (Byte.stringToBytes text)))

  fun child (folder, file) =
    (Posix.IO.dup2 {old = Posix.FileSys.stdout, new = Posix.FileSys.stderr};
     Control.Print.out :=
       {say = fn text => if String.isSubstring "Error" text then say "@rejected\n" else (),
        flush = ignore};
     Posix.FileSys.chdir folder;
     use file handle failure => say ("@raised " ^ exnName failure ^ "\n");
     Process.exit 0w0)

  fun await (pid, ticks) =
    case Process.waitpid_nh (Process.W_CHILD pid, []) of
      SOME (_, Process.W_EXITED) => "0"
    | SOME (_, Process.W_EXITSTATUS status) => Word8.toString status
    | SOME _ => "signal"
    | NONE =>
        if ticks = 0 then (Process.kill (Process.K_PROC pid, Posix.Signal.kill); "timeout")
        else (OS.Process.sleep (Time.fromMilliseconds 5); await (pid, ticks - 1))

  fun run program =
    (say "\n@program\n";
     case Process.fork () of
       NONE => child program
     | SOME pid => say ("@status " ^ await (pid, 6000) ^ "\n"))
end;
