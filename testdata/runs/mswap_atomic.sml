(* `mSwap` is atomic, so the variable is never seen empty. No schedule deadlocks. Prints "full". *)
fun main () = let val v = SyncVar.mVarInit 0 in
  CML.spawn (fn () => ignore (SyncVar.mSwap (v, 1)));
  case SyncVar.mGetPoll v of SOME _ => TextIO.print "full\n" | NONE => CML.sync CML.never
end
val _ = RunCML.doit (main, NONE)
