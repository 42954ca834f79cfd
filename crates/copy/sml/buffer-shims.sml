(* The buffers of the runtime. *)

structure Mailbox = CmlTopo.Mailbox
structure SyncVar = CmlTopo.SyncVar
