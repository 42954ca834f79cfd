(* A reply channel that waits in a map stays one-shot. *)
datatype msg = Call of int * int CML.chan | Done of int
fun main () = let val reqs = CML.channel () (* expect: one-to-one *)
  fun loop m = case CML.recv reqs of Call (k, c) => loop (IntBinaryMap.insert (m, k, c))
     | Done k => let val (m, c) = IntBinaryMap.remove (m, k) in CML.send (c, k); loop m end
  fun call k = let val r = CML.channel () (* expect: one-shot *)
    in CML.send (reqs, Call (k, r)); CML.send (reqs, Done k); CML.recv r end
  in CML.spawn (fn () => loop IntBinaryMap.empty); call 1; call 2; () end
val _ = RunCML.doit (main, NONE)
