(* A traversal of a vector meets each channel once. *)
fun main () = let
  val chans = Vector.tabulate (3, fn _ => CML.channel ()) (* expect: one-to-one *)
  fun work c = (CML.recv c : int; work c)
  in Vector.app (fn c => ignore (CML.spawn (fn () => work c))) chans;
     List.app (fn i => CML.send (Vector.sub (chans, i mod 3), i)) [0, 1, 2, 3, 4, 5] end
val _ = RunCML.doit (main, NONE)
