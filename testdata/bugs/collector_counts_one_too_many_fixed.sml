(* The tally counts the voters. *)
fun tally (_, 0, sum) = print (Int.toString sum ^ "\n")
  | tally (votes, n, sum) = tally (votes, n - 1, sum + CML.recv votes)
fun main () = let
  val votes = CML.channel ()
  val voters = [1, 0, 1]
  in
    List.app (fn v => ignore (CML.spawn (fn () => CML.send (votes, v)))) voters;
    ignore (CML.spawn (fn () => tally (votes, length voters, 0)))
  end
val _ = RunCML.doit (main, NONE)
