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

  fun await pid =
    case Process.waitpid (Process.W_CHILD pid, []) of
      (_, Process.W_EXITED) => "0"
    | (_, Process.W_EXITSTATUS status) => Word8.toString status
    | _ => "signal"

  fun run program =
    (say "\n@program\n";
     case Process.fork () of
       NONE => child program
     | SOME pid => say ("@status " ^ await pid ^ "\n"))
end;
