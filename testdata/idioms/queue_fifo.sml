(* A reply channel that waits in a Fifo stays one-shot. *)
datatype req = Acquire of unit CML.chan | Release
fun lock () = let val reqs = CML.channel () (* expect: fan-in *)
  fun free () = case CML.recv reqs of Acquire r => (CML.send (r, ()); held Fifo.empty) | Release => free ()
  and held q = case CML.recv reqs of Acquire r => held (Fifo.enqueue (q, r)) | Release => (if Fifo.isEmpty q then free () else let val (rest, r) = Fifo.dequeue q in CML.send (r, ()); held rest end)
  in CML.spawn free; reqs end
fun acquire l = let val r = CML.channel () (* expect: one-shot *)
  in CML.send (l, Acquire r); CML.recv r end
fun main () = let val l = lock () fun w () = (acquire l; CML.send (l, Release)) in CML.spawn w; CML.spawn w; w () end
val _ = RunCML.doit (main, NONE)
