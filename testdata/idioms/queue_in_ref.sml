(* A reply channel that waits in a list in a ref stays one-shot. *)
datatype req = Acquire of unit CML.chan | Release
fun lock () = let val reqs = CML.channel () (* expect: fan-in *)
  val waiting = ref [] val busy = ref false
  fun loop () = (case CML.recv reqs of Acquire r => if !busy then waiting := !waiting @ [r] else (busy := true; CML.send (r, ()))
     | Release => (case !waiting of [] => busy := false | r :: rest => (waiting := rest; CML.send (r, ()))); loop ())
  in CML.spawn loop; reqs end
fun acquire l = let val r = CML.channel () (* expect: one-shot *)
  in CML.send (l, Acquire r); CML.recv r end
fun main () = let val l = lock () fun w () = (acquire l; CML.send (l, Release)) in CML.spawn w; CML.spawn w; w () end
val _ = RunCML.doit (main, NONE)
