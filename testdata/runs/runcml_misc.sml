(* "natural end: failure", "survived the cleaner", "old message gone", "Unlog", "not running". *)
val status = RunCML.doit (fn () => (), NONE)
val () = print ("natural end: " ^ (if OS.Process.isSuccess status then "success" else "failure") ^ "\n")
val log = ref ""
val _ = RunCML.addCleaner ("bad", [RunCML.AtInit], fn _ => raise Fail "cleaner")
val _ = RunCML.doit (fn () => log := "survived the cleaner\n", NONE)
val () = print (!log)
val _ = RunCML.removeCleaner "bad"
val box : int Mailbox.mbox = Mailbox.mailbox ()
val () = RunCML.logMailbox ("box", box)
val _ = RunCML.doit (fn () => Mailbox.send (box, 1), NONE)
val _ = RunCML.doit (fn () => log := (case Mailbox.recvPoll box of NONE => "old message gone\n" | SOME _ => "old message kept\n"), NONE)
val () = print (!log)
val () = RunCML.unlogChannel "none" handle RunCML.Unlog => print "Unlog\n"
val () = RunCML.shutdown OS.Process.success handle Fail _ => print "not running\n"
