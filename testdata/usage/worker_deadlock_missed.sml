(* The function given to doit only starts the workers and returns, as many real programs do.
   The two clerks take the stamp and the ledger in opposite orders, so some schedule stops both.
   `check` must show that schedule, and where the clerks are blocked. *)
fun tool () =
  let val borrow = CML.channel () and giveBack = CML.channel ()
      fun lend () = (CML.recv borrow : unit; CML.recv giveBack : unit; lend ())
  in CML.spawn lend; (borrow, giveBack) end
fun clerk ((b1, g1), (b2, g2)) () =
  (CML.send (b1, ()); CML.send (b2, ()); print "filed\n"; CML.send (g2, ()); CML.send (g1, ()))
fun office () =
  let val stamp = tool () and ledger = tool ()
  in CML.spawn (clerk (stamp, ledger)); CML.spawn (clerk (ledger, stamp)); () end
val _ = RunCML.doit (office, NONE)
