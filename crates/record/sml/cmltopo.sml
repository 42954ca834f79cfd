(* All that the recording copy of a program names. *)
structure CmlTopo = struct
  local
    structure Threads = CmlTopoThreads
  in
    (* Tells an operation of CML its site. *)
    fun at (site : int) (operation : 'a -> 'b) (argument : 'a) : 'b =
      (Threads.setSite (Threads.self (), site); operation argument)

    (* The same for any library's function in which a thread may wait. *)
    fun waitingAt (site : int) (operation : 'a -> 'b) (argument : 'a) : 'b =
      let
        val thread = Threads.self ()
        fun return () = (Threads.setSite (thread, 0); Threads.wake thread)
      in
        Threads.setSite (thread, site);
        Threads.wait (thread, site);
        (operation argument handle failure => (return (); raise failure)) before return ()
      end
  end

  (* For a function that ends the program. *)
  val leaving : ('a -> 'b) -> 'a -> 'b = CmlTopoRunCML.leaving

  fun toReal (CmlTopoChannels.Chan (entry, real) : 'a CmlTopoCML.chan) : 'a CML.chan =
    (CmlTopoLedger.handOver entry; real)

  structure CML = CmlTopoCML
  structure RunCML = CmlTopoRunCML
end
