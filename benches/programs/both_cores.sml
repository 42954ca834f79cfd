open CML
fun work () =
  let
    fun fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
    val (jobs, results) = (channel (), channel ())
    fun worker () : unit = (send (results, fib (recv jobs)); worker ())
    fun deal 0 = () | deal n = (send (jobs, 24); deal (n - 1))
    fun total (0, sum) = sum | total (n, sum) = total (n - 1, sum + recv results)
  in spawn worker; spawn worker; spawn (fn () => deal 60); total (60, 0) end
