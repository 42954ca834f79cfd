fun work () =
  let
    fun fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
    fun tak (x, y, z) =
      if y >= x then z else tak (tak (x - 1, y, z), tak (y - 1, z, x), tak (z - 1, x, y))
  in fib 30 + tak (24, 16, 8) end
