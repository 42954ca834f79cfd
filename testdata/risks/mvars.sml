(* Mvars as locks that go wrong on some path, and near misses that are right. *)
open CML SyncVar
exception Overdrawn

fun raisesWhileHeld () = let
  val account = mVarInit 10
  fun withdraw n = let val balance = mTake account (* warn: mvar-not-put-back *)
    in if n > balance then raise Overdrawn else mPut (account, balance - n) end
  in withdraw 20 handle Overdrawn => withdraw 1 end

fun putsBackAndRaises () = let
  val account = mVarInit 10
  fun check n = if n < 0 then raise Overdrawn else n
  fun withdraw n = let val balance = mTake account
    in mPut (account, check (balance - n)) handle e => (mPut (account, balance); raise e) end
  in withdraw 20 handle Overdrawn => withdraw 1 end

fun asChannel () = let val box = mVar ()
  in spawn (fn () => mPut (box, 1)); if mTake box > 0 then print "got it\n" else () end

fun underLock lock work = (mTake lock; work () before mPut (lock, ()))

fun partnerNeedsLock () = let val (lock, done) = (mVarInit (), channel ())
  in
    spawn (fn () => (underLock lock ignore; send (done, ())));
    underLock lock (fn () => recv done) (* warn: blocks-under-mvar *)
  end

fun partnerLocksAfterwards () = let val (lock, go) = (mVarInit (), channel ())
  in
    spawn (fn () => (recv go; underLock lock ignore));
    underLock lock (fn () => send (go, ()))
  end

fun partnerLockedEarlier () = let val (lock, done) = (mVarInit (), channel ())
  in
    underLock lock ignore;
    spawn (fn () => underLock lock (fn () => send (done, ())));
    recv done
  end

fun crosses () = let val (a, b) = (mVarInit (), mVarInit ())
  in
    spawn (fn () => (mTake a; mTake b; mPut (b, ()); mPut (a, ()))); (* warn: lock-order *)
    mTake b; mTake a; mPut (a, ()); mPut (b, ())
  end

fun crossesBehindGate () = let
  val (gate, a, b) = (mVarInit (), mVarInit (), mVarInit ())
  fun both (x, y) = (mTake gate; mTake x; mTake y; mPut (y, ()); mPut (x, ()); mPut (gate, ()))
  in spawn (fn () => both (a, b)); both (b, a) end

fun crossesAlone () = let
  val (a, b) = (mVarInit (), mVarInit ())
  fun both (x, y) = (mTake x; mTake y; mPut (y, ()); mPut (x, ()))
  in both (a, b); both (b, a) end

fun main () =
  (spawn raisesWhileHeld; spawn putsBackAndRaises; spawn asChannel; spawn partnerNeedsLock;
   spawn partnerLocksAfterwards; spawn partnerLockedEarlier; spawn crosses;
   spawn crossesBehindGate; crossesAlone ())
val _ = RunCML.doit (main, NONE)
