(* Each object keeps its channel in a record in a ref that only its thread uses. *)
fun source () = let val c = CML.channel () (* expect: one-to-one *)
  val state = ref {out = c, n = 0}
  fun step () = let val {out, n} = !state in CML.send (out, n); state := {out = out, n = n + 1} end
  in CML.spawn (fn () => (step (); step ())); c end
fun main () = app (fn c => (CML.recv c; CML.recv c; ())) (List.tabulate (2, fn _ => source ()))
val _ = RunCML.doit (main, NONE)
