(* Prints "server stopped", "hook done", "after doit". Threads still run while shutdown hooks do. *)
val quit : unit CML.chan = CML.channel ()
val ack : unit CML.chan = CML.channel ()
fun start () = ignore (CML.spawn (fn () => (CML.recv quit; TextIO.print "server stopped\n"; CML.send (ack, ()))))
fun stop () = (CML.send (quit, ()); CML.recv ack; TextIO.print "hook done\n")
val () = RunCML.logServer ("svc", start, stop)
val _ = RunCML.doit (fn () => RunCML.shutdown OS.Process.success, NONE)
val () = print "after doit\n"
