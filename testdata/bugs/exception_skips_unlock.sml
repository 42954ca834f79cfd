(* A bad entry raises between the take and the put, so the ledger stays locked. *)
exception Negative
fun checked n = if n < 0 then raise Negative else n
fun post ledger n = let
  val sum = SyncVar.mTake ledger (* blocks *)
  in SyncVar.mPut (ledger, sum + checked n) end
fun main () = let
  val ledger = SyncVar.mVarInit 0
  fun clerk n () = post ledger n handle Negative => print "refused\n"
  in
    CML.spawn (clerk ~5);
    ignore (CML.spawn (clerk 7))
  end
val _ = RunCML.doit (main, NONE)
