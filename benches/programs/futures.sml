open CML
fun work () =
  let
    fun future compute =
      let val result = channel ()
      in spawn (fn () => send (result, compute ())); result end
    fun leaves 0 = 1
      | leaves depth =
          let
            val left = future (fn () => leaves (depth - 1))
            val right = future (fn () => leaves (depth - 1))
          in recv left + recv right end
    fun trees (0, sum) = sum
      | trees (n, sum) = trees (n - 1, sum + leaves 12)
  in trees (20, 0) end
