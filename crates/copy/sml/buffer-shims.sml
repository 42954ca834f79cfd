(* The buffers of the runtime, and the library that waits on its own. *)

structure Mailbox = CmlTopo.Mailbox
structure SyncVar = CmlTopo.SyncVar
structure Multicast = CmlTopo.Multicast
structure SimpleRPC = CmlTopo.SimpleRPC
