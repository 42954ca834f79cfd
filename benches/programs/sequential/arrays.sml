fun work () =
  let
    val limit = 1000000
    val isPrime = Array.array (limit, true)
    val (found, n) = (ref 0, ref 2)
    fun strike (multiple, step) =
      if multiple >= limit then ()
      else (Array.update (isPrime, multiple, false); strike (multiple + step, step))
  in
    while !n < limit do
      (if Array.sub (isPrime, !n) then (found := !found + 1; strike (2 * !n, !n)) else ();
       n := !n + 1);
    !found
  end
