(* The utilities of CML that wait, over the real ones. *)
structure Multicast :> MULTICAST = struct
  structure Syncs = CmlTopo.Syncs

  (* A port has the entry of its channel. *)
  type 'a mchan = CmlTopo.Ledger.channel * 'a Multicast.mchan
  type 'a port = CmlTopo.Ledger.channel * 'a Multicast.port
  type 'a event = 'a CML.event

  fun mChannel () = (Syncs.create CmlTopo.Ledger.Multicast, Multicast.mChannel ())
  fun port (entry, real) = (entry, Multicast.port real)
  fun copy (entry, real) = (entry, Multicast.copy real)

  fun multicast ((entry, real), message) = Syncs.put entry Multicast.multicast (real, message)
  fun recv (entry, real) = Syncs.receive entry Multicast.recv real
  fun recvEvt (entry, real) = Syncs.receiveEvt (entry, Multicast.recvEvt real)
end

(* Its buffers are its own, and only the waits are recorded. *)
structure SimpleRPC : SIMPLE_RPC = struct
  type 'a event = 'a CML.event

  fun calling call = CmlTopo.Syncs.waitingFor "reply" call
  fun serving entryEvt = CmlTopo.Syncs.awaiting ("calls", entryEvt)
  (* The server's wait ends when its function is called. *)
  fun woken serve = serve o CmlTopo.Syncs.awake

  fun plain {call, entryEvt} = {call = calling call, entryEvt = serving entryEvt}
  fun withState {call, entryEvt} = {call = calling call, entryEvt = serving o entryEvt}

  fun mkRPC serve = plain (SimpleRPC.mkRPC (woken serve))
  fun mkRPC_In serve = withState (SimpleRPC.mkRPC_In (woken serve))
  fun mkRPC_Out serve = plain (SimpleRPC.mkRPC_Out (woken serve))
  fun mkRPC_InOut serve = withState (SimpleRPC.mkRPC_InOut (woken serve))
end
