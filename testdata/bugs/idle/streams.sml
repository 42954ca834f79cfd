(* Endless producers, which CML programs leave to the collector. *)
fun stream produce = let val c = CML.channel () in CML.spawn (fn () => produce c); c end
fun from n c = (CML.send (c, n); from (n + 1) c)
fun fibonacci (a, b) c = (CML.send (c, a); fibonacci (b, a + b) c)
fun squares (n : IntInf.int) c = (CML.send (c, n); squares (n * n) c)
fun without (p, input) c = let
  val n = CML.recv input
  in if n mod p <> 0 then CML.send (c, n) else (); without (p, input) c end
fun primes input c = let
  val p = CML.recv input
  in CML.send (c, p); primes (stream (without (p, input))) c end
fun main () = let
  val sieve = stream (primes (stream (from 2)))
  in
    ignore (List.tabulate (3, fn _ => CML.recv sieve));
    ignore (CML.recv (stream (fibonacci (1, 1))));
    ignore (CML.recv (stream (squares 2)))
  end
val _ = RunCML.doit (main, NONE)
