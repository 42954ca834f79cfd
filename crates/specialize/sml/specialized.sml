(* What a specialized copy sees in place of CML. *)
structure CmlTopo = struct
  structure OneShot = Channels.OneShot
  structure OneToOne = Channels.OneToOne
  structure FanIn = Channels.FanIn
  structure FanOut = Channels.FanOut

  val toReal = Channels.toReal

  structure RunCML = struct
    open RunCML

    local
      (* CML keeps the names too, so that it decides when to raise `Unlog`. *)
      val resets : (string * (unit -> unit)) list ref = ref []

      fun forget name =
        (Threads.enter ();
         resets := List.filter (fn (logged, _) => logged <> name) (!resets);
         Threads.leave ())

      fun resetAll () = if isRunning () then () else app (fn (_, reset) => reset ()) (!resets)
    in
      fun logChannel (name, chan) =
        let val (real, reset) = Channels.resettable chan
        in RunCML.logChannel (name, real); forget name; resets := (name, reset) :: !resets end

      fun unlogChannel name = (RunCML.unlogChannel name; forget name)
      fun unlogAll () = (RunCML.unlogAll (); resets := [])

      (* A cleaner would come too late: CML starts the logged servers before it. *)
      fun doit arguments = (resetAll (); RunCML.doit arguments before resetAll ())
      fun exportFn arguments = (resetAll (); RunCML.exportFn arguments)
    end
  end

  structure CML : CML = struct
    open CML Events Channels

    (* A channel that is polled stays general, so `toReal` has nothing to move. *)
    fun sendPoll (chan, message) = CML.sendPoll (toReal chan, message)
    fun recvPoll chan = CML.recvPoll (toReal chan)
  end
end
