open CML
fun work () =
  let
    val (lock, total) = (SyncVar.mVarInit (), ref 0)
    fun add n = (SyncVar.mTake lock; total := !total + n; SyncVar.mPut (lock, ()))
    val threads = map (fn n => spawn (fn () => (add n; add n))) [1, 2, 3]
  in app (sync o joinEvt) threads; !total end
