open CML
fun work () =
  let
    fun stream produce = let val out = channel () in spawn (fn () => produce out); out end
    fun count n out : unit = (send (out, n); count (n + 1) out)
    fun sift (prime, source) out : unit =
      let val n = recv source in if n mod prime = 0 then () else send (out, n); sift (prime, source) out end
    fun nth (1, source) = recv source
      | nth (n, source) = nth (n - 1, stream (sift (recv source, source)))
  in nth (1000, stream (count 2)) end
