fun work () =
  let
    fun sort [] = []
      | sort (pivot :: rest) =
          let val (smaller, others) = List.partition (fn n => n < pivot) rest
          in sort smaller @ (pivot :: sort others) end
    val numbers = List.tabulate (5000, fn n => n * 7919 mod 10007)
    fun checksum list = foldl (fn (n, sum) => (sum * 31 + n) mod 1000003) 0 list
    fun rounds (0, sum) = sum
      | rounds (n, sum) = rounds (n - 1, sum + checksum (sort (map (fn k => k + n) numbers)))
  in rounds (20, 0) end
