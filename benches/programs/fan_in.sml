open CML
fun work () =
  let
    val results = channel ()
    fun produce 0 = () | produce n = (send (results, 1); produce (n - 1))
    fun total (0, sum) = sum | total (n, sum) = total (n - 1, sum + recv results)
  in List.tabulate (100, fn _ => spawn (fn () => produce 4000)); total (400000, 0) end
