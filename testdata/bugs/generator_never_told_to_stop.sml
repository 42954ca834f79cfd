(* The serial numbers have a stop channel, and their user forgets it. *)
fun serials (out, stop) = let
  fun next n = CML.select [ (* blocks *)
    CML.wrap (CML.sendEvt (out, n), fn () => next (n + 1)),
    CML.recvEvt stop]
  in next 1; print "closed\n" end
fun main () = let
  val out = CML.channel ()
  val stop : unit CML.chan = CML.channel ()
  in
    CML.spawn (fn () => serials (out, stop));
    print (Int.toString (CML.recv out) ^ "\n")
  end
val _ = RunCML.doit (main, NONE)
