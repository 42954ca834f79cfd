(* Builds this copy and runs its top level. *)

val () = #set CM.Control.verbose (isSome (OS.Process.getEnv "CMLTOPO_MESSAGES"));

structure CmlTopoLoader : sig
  val make : string -> unit
  val finish : unit -> unit
end = struct
  val usual = !Control.Print.out

  (* What the compiler says goes to standard error or a file, so that the output is the program's
     own. *)
  val messages =
    case OS.Process.getEnv "CMLTOPO_MESSAGES" of
      SOME file => TextIO.openAppend file
    | NONE => TextIO.stdErr
  fun say text = (TextIO.output (messages, text); TextIO.flushOut messages)
  val () = Control.Print.out := {say = say, flush = ignore}

  fun make project = if CM.make project then () else OS.Process.exit OS.Process.failure
  fun finish () = Control.Print.out := usual
end;
