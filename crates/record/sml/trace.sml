(* The trace file. Each record goes to the system at once, so a killed program loses none. *)
structure CmlTopoTrace : sig
  (* The sites are numbered below this. Site 0 is an unknown place. *)
  val sites : int
  val place : int -> string

  (* Writes a record that holds from now on, also in a heap image that is started later. *)
  val keep : string list -> unit
  (* Writes records about this moment, all or none. *)
  val write : string list list -> unit
end = struct
  structure Files = Posix.FileSys

  val places = Vector.fromList ("?" :: String.tokens Char.isSpace CmlTopoSettings.places)
  val sites = Vector.length places
  fun place site = Vector.sub (places, site)

  val kept : string list list ref = ref []
  (* The process that has begun its run, and its file. *)
  val run : (SysWord.word * string) option ref = ref NONE

  fun process () = Posix.Process.pidToWord (Posix.ProcEnv.getpid ())
  fun bytes text = Word8VectorSlice.full (Byte.stringToBytes text)

  fun giveUp (path, failure) =
    let
      val reason = case failure of OS.SysErr (text, _) => text | _ => exnMessage failure
      val message = ["cmltopo: cannot write ", path, ": ", reason, "; set CMLTOPO_TRACE\n"]
    in
      ignore (Posix.IO.writeVec (Files.stderr, bytes (concat message)));
      Posix.Process.exit 0w2
    end

  (* Records are few, and a descriptor that stayed open would not survive a heap image. *)
  fun append (path, records) =
    let
      val text = concat (map (fn words => String.concatWith " " words ^ "\n") records)
      val mode = Files.S.flags [Files.S.irusr, Files.S.iwusr, Files.S.irgrp, Files.S.iroth]
      val file = Files.createf (path, Files.O_WRONLY, Files.O.append, mode)
      val written = Posix.IO.writeVec (file, bytes text)
    in
      Posix.IO.close file;
      if written < size text then raise OS.SysErr ("the disk is full", NONE) else ()
    end
    handle failure => giveUp (path, failure)

  fun absolute path = OS.Path.mkAbsolute {path = path, relativeTo = Files.getcwd ()}
  val usualPath = absolute CmlTopoSettings.trace

  fun beginRun () =
    let val path = absolute (getOpt (Posix.ProcEnv.getenv "CMLTOPO_TRACE", usualPath))
    in
      append (path, [CmlTopoSettings.header] :: rev (!kept));
      run := SOME (process (), path);
      path
    end

  fun path () =
    case !run of
      SOME (owner, path) => if owner = process () then path else beginRun ()
    | NONE => beginRun ()

  fun write records = append (path (), records)
  fun keep record = (write [record]; kept := record :: !kept)

  val () = ignore (beginRun ())
end
