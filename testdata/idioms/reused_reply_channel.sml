(* A client reuses its reply channel, and two servers come from one function. *)
fun server () = let val reqs = CML.channel () (* expect: one-to-one *)
  fun loop () = (CML.send (CML.recv reqs, 1); loop ()) in CML.spawn loop; reqs end
fun client s () = let val r = CML.channel () (* expect: one-to-one *)
  in CML.send (s, r); CML.recv r; CML.send (s, r); CML.recv r; () end
fun main () = let val s = server () val t = server () in CML.spawn (client s); client t () end
val _ = RunCML.doit (main, NONE)
