(* Builds this copy and runs its top level. *)

val () = #set CM.Control.verbose false;

structure CmlTopoLoader : sig
  val make : string -> unit
  val finish : unit -> unit
end = struct
  val usual = !Control.Print.out

  (* What the compiler says goes to standard error, so that the output is the program's own. *)
  val () =
    Control.Print.out :=
      {say = fn text => TextIO.output (TextIO.stdErr, text),
       flush = fn () => TextIO.flushOut TextIO.stdErr}

  fun make project = if CM.make project then () else OS.Process.exit OS.Process.failure
  fun finish () = Control.Print.out := usual
end;
