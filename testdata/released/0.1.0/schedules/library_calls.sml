(* Long private computations, cleaners and buffers all shape a schedule. *)
val results : string CML.chan = CML.channel ()
val _ = RunCML.addCleaner ("greet", [RunCML.AtInit], fn _ => print "start\n")
fun work n = String.concatWith "," (List.tabulate (n, Int.toString))
fun main () =
  let
    val (turn, news) = (SyncVar.mVarInit 0, Multicast.mChannel ())
    val port = Multicast.port news
    val table = Array.array (3, 0)
    fun worker n () =
      (Array.update (table, n, SyncVar.mSwap (turn, n));
       Multicast.multicast (news, n);
       CML.send (results, work (40 * n)))
  in
    app (ignore o CML.spawn o worker) [1, 2];
    CML.recv results;
    if Multicast.recv (Multicast.copy port) = 2 then CML.recv (CML.channel ()) else ()
  end
val _ = RunCML.doit (main, NONE)
