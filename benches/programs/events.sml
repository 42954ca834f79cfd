open CML
fun work () =
  let
    val (ping, pong) = (channel (), channel ())
    val next = wrap (recvEvt ping, fn n => n + 1)
    fun echo () : unit = (sync (sendEvt (pong, sync next)); echo ())
    fun play n =
      if n = 200000 then n
      else (sync (sendEvt (ping, n)); sync (wrap (recvEvt pong, play)))
  in spawn echo; play 0 end
