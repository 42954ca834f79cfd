(* Only MLton's CML exports this. *)
signature IO_MANAGER = sig
  type iodesc = OS.IO.iodesc
  type poll_desc = OS.IO.poll_desc
  type poll_info = OS.IO.poll_info
  val ioEvt : poll_desc -> poll_info CML.event

  datatype preempt_type = READIED | INQUEUE of poll_desc list | EMPTYQUEUE
  val preempt : unit -> preempt_type
end

structure IOManager : IO_MANAGER = struct
  datatype preempt_type = READIED | INQUEUE of OS.IO.poll_desc list | EMPTYQUEUE
  val ioEvt = fn _ => Model'System.event ("IOManager.ioEvt", ignore)
end
