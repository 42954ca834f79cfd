(* The size comes from the command line.
   `check check_arguments.sml -- 2` must work as `run check_arguments.sml -- 2` does. *)
val rounds = valOf (Int.fromString (hd (CommandLine.arguments ())))
fun play () =
  let val ball = CML.channel ()
      fun times (0, _) = () | times (k, act) = (act k; times (k - 1, act))
  in CML.spawn (fn () => times (rounds, fn k => CML.send (ball, k)));
     times (rounds, fn _ => print (Int.toString (CML.recv ball) ^ "\n"))
  end
val _ = RunCML.doit (play, NONE)
