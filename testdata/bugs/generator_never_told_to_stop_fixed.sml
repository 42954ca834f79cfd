(* Their user stops them. *)
fun serials (out, stop) = let
  fun next n = CML.select [
    CML.wrap (CML.sendEvt (out, n), fn () => next (n + 1)),
    CML.recvEvt stop]
  in next 1; print "closed\n" end
fun main () = let
  val out = CML.channel ()
  val stop : unit CML.chan = CML.channel ()
  in
    CML.spawn (fn () => serials (out, stop));
    print (Int.toString (CML.recv out) ^ "\n");
    CML.send (stop, ())
  end
val _ = RunCML.doit (main, NONE)
