structure Violation : sig
  (* Ends the process: an exception could be handled, and CML drops one that ends a thread. *)
  val report : string -> 'a
end = struct
  fun report what =
    (Debug.sayDebug (concat
       ["error[violated-annotation]: ", what, "\n",
        "The program does what cmltopo ruled out. If the copy is unchanged, and was started as\n",
        "it was analyzed, `cmltopo check --compiler smlnj` on the original names the channel.\n"]);
     Posix.Process.exit 0w1)
end
