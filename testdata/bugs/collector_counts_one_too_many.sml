(* The tally waits for four votes, and only three voters are started. *)
fun tally (_, 0, sum) = print (Int.toString sum ^ "\n")
  | tally (votes, n, sum) = tally (votes, n - 1, sum + CML.recv votes) (* blocks *)
fun main () = let
  val votes = CML.channel ()
  val voters = [1, 0, 1]
  in
    List.app (fn v => ignore (CML.spawn (fn () => CML.send (votes, v)))) voters;
    ignore (CML.spawn (fn () => tally (votes, 4, 0)))
  end
val _ = RunCML.doit (main, NONE)
