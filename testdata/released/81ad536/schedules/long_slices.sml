(* Threads that compute for thousands of steps between their messages. *)
fun fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
fun count (0, sum) = sum | count (n, sum) = count (n - 1, sum + n)
fun guarded n = (if n mod 7 = 0 then raise Fail "seven" else n) handle Fail _ => 0
fun digits n = size (String.concatWith "," (List.tabulate (n, Int.toString o guarded)))
fun main () = let
  val results : int CML.chan = CML.channel ()
  fun work f = CML.spawn (fn () => (CML.send (results, f ()); CML.send (results, f ())))
  in
    map work [fn () => fib 11, fn () => count (400, 0), fn () => digits 60];
    app (fn _ => print (Int.toString (CML.recv results + fib 9) ^ "\n")) [1, 2, 3, 4, 5, 6];
    RunCML.shutdown OS.Process.success
  end
val _ = RunCML.doit (main, NONE)
