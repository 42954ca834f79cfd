open CML
fun work () =
  let
    val (ping, pong) = (channel (), channel ())
    fun echo () : unit = (send (pong, recv ping + 1); echo ())
    fun play n = if n = 300000 then n else (send (ping, n); play (recv pong))
  in spawn echo; play 0 end
