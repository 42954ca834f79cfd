(* Sorting moves records with channels, and copies none. *)
fun main () = let
  val jobs = List.tabulate (3, fn i => (i, CML.channel ())) (* expect: one-shot *)
  in app (fn (_, c) => ignore (CML.spawn (fn () => ignore (CML.recv c)))) jobs;
     app (fn (i, c) => CML.send (c, i)) (ListMergeSort.sort (fn ((a, _), (b, _)) => a < b) jobs) end
val _ = RunCML.doit (main, NONE)
