(* Copying a port takes nothing from it, so the reader never finds its messages out of order. *)
fun main () =
  let
    val news = Multicast.mChannel ()
    val port = Multicast.port news
    val () = app (fn n => Multicast.multicast (news, n)) [1, 2]
    val copier = CML.spawn (fn () => ignore (Multicast.copy port))
  in
    if (Multicast.recv port, Multicast.recv port) = (1, 2) then TextIO.print "in order\n"
    else CML.sync CML.never;
    CML.sync (CML.joinEvt copier)
  end
val _ = RunCML.doit (main, NONE)
