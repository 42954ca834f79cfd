open CML
fun work () =
  let
    fun relay (source, out) : unit = (send (out, recv source + 1); relay (source, out))
    fun chain (0, source) = source
      | chain (n, source) =
          let val out = channel ()
          in spawn (fn () => relay (source, out)); chain (n - 1, out) end
    val first = channel ()
    val last = chain (100, first)
    fun lap (0, token) = token
      | lap (n, token) = (send (first, token); lap (n - 1, recv last))
  in lap (5000, 0) end
