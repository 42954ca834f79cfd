(* A runtime whose channels have a type of their own, and that says which sites it passes. *)
structure CmlTopo = struct
  datatype 'a own = Chan of 'a CML.chan
  fun toReal (Chan channel) = channel

  fun at line f x = (TextIO.print ("@" ^ Int.toString line ^ " "); f x)

  structure CML : CML = struct
    open CML
    type 'a chan = 'a own
    fun channel () = Chan (CML.channel ())
    fun sameChannel (a, b) = CML.sameChannel (toReal a, toReal b)
    fun send (channel, message) = CML.send (toReal channel, message)
    fun sendEvt (channel, message) = CML.sendEvt (toReal channel, message)
    fun sendPoll (channel, message) = CML.sendPoll (toReal channel, message)
    fun recv channel = CML.recv (toReal channel)
    fun recvEvt channel = CML.recvEvt (toReal channel)
    fun recvPoll channel = CML.recvPoll (toReal channel)
  end

  fun plainChannel () = (TextIO.print "@plain "; CML.channel ())

  structure RunCML = struct
    open RunCML
    fun logChannel (name, channel) = RunCML.logChannel (name, toReal channel)
  end
end
