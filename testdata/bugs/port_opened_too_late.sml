(* The listener opens its port after the only announcement may have gone out. *)
fun main () = let
  val news = Multicast.mChannel ()
  fun listener () = print (Multicast.recv (Multicast.port news)) (* blocks *)
  in
    CML.spawn listener;
    Multicast.multicast (news, "doors open\n")
  end
val _ = RunCML.doit (main, NONE)
