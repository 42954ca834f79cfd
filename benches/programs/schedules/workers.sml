open CML
fun work () =
  let
    val results = channel ()
    fun worker n = ignore (spawn (fn () => (send (results, n); send (results, n))))
    fun total (0, sum) = sum | total (n, sum) = total (n - 1, sum + recv results)
  in app worker [1, 2, 3, 4]; ignore (spawn (fn () => send (results, 5))); total (9, 0) end
