(* What `print` raises does not enter `handle Fail _`, so only one send happens. *)
fun main () = let val r = CML.channel () (* expect: one-shot *)
  fun compute () = if length [] > 0 then raise Fail "no" else 1
  in CML.spawn (fn () => (CML.send (r, compute ()); print "sent\n") handle Fail _ => CML.send (r, 0)); CML.recv r; () end
val _ = RunCML.doit (main, NONE)
