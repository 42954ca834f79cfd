(* `exnMessage` again, now that the exceptions of the system are declared. *)
structure General : GENERAL = struct
  open General

  fun exnMessage (OS.SysErr (text, NONE)) = "SysErr: " ^ text
    | exnMessage (OS.SysErr (text, SOME error)) =
        concat ["SysErr: ", text, " [", OS.errorName error, "]"]
    | exnMessage (IO.Io {name, function, cause}) =
        let
          val reason =
            case cause of
              OS.SysErr (text, _) => ", " ^ text
            | IO.BlockingNotSupported => ", blocking I/O not supported"
            | IO.NonblockingNotSupported => ", non-blocking I/O not supported"
            | IO.RandomAccessNotSupported => ", random access not supported"
            | IO.TerminatedStream => ", terminated input stream"
            | IO.ClosedStream => ", closed stream"
            | _ => " with exception " ^ exnMessage cause
        in concat ["Io: ", function, " failed on \"", name, "\"", reason] end
    | exnMessage other = General.exnMessage other
end

val exnMessage = General.exnMessage
