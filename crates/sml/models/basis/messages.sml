(* `exnMessage` again, now that the exceptions of the system are declared. *)
structure General : GENERAL = struct
  open General

  fun describe (OS.SysErr (text, NONE)) = "SysErr: " ^ text
    | describe (OS.SysErr (text, SOME error)) =
        concat ["SysErr: ", text, " [", OS.errorName error, "]"]
    | describe (IO.Io {name, function, cause}) =
        let
          val reason =
            case cause of
              OS.SysErr (text, _) => ", " ^ text
            | IO.BlockingNotSupported => ", blocking I/O not supported"
            | IO.NonblockingNotSupported => ", non-blocking I/O not supported"
            | IO.RandomAccessNotSupported => ", random access not supported"
            | IO.TerminatedStream => ", terminated input stream"
            | IO.ClosedStream => ", closed stream"
            | _ => " with exception " ^ describe cause
        in concat ["Io: ", function, " failed on \"", name, "\"", reason] end
    | describe other = General.exnMessage other

  (* MLton first asks the messagers that the program has added. *)
  val exnMessage = fn failure => describe (Prim.tellHook failure)
end

val exnMessage = General.exnMessage
