(* The port is opened first. *)
fun main () = let
  val news = Multicast.mChannel ()
  val port = Multicast.port news
  fun listener () = print (Multicast.recv port)
  in
    CML.spawn listener;
    Multicast.multicast (news, "doors open\n")
  end
val _ = RunCML.doit (main, NONE)
