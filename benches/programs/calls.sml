open CML
fun work () =
  let
    val requests = channel ()
    fun serve () : unit = let val (n, reply) = recv requests in send (reply, n + 1); serve () end
    fun call n = let val reply = channel () in send (requests, (n, reply)); recv reply end
    fun count n = if n = 100000 then n else count (call n)
    val other = channel ()
  in spawn serve; spawn (fn () => send (other, count 0)); count 0 + recv other end
