(* The entry is checked before the ledger is taken. *)
exception Negative
fun checked n = if n < 0 then raise Negative else n
fun post ledger n = let
  val entry = checked n
  val sum = SyncVar.mTake ledger
  in SyncVar.mPut (ledger, sum + entry) end
fun main () = let
  val ledger = SyncVar.mVarInit 0
  fun clerk n () = post ledger n handle Negative => print "refused\n"
  in
    CML.spawn (clerk ~5);
    ignore (CML.spawn (clerk 7))
  end
val _ = RunCML.doit (main, NONE)
