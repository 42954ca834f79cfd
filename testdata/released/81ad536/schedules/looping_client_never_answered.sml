(* The desk drops an odd ticket without an answer, which stops a client that asks for ever. *)
fun desk tickets = let
  val (n, answer) = CML.recv tickets
  in
    if n mod 2 = 0 then SyncVar.iPut (answer, true) else ();
    desk tickets
  end
fun client (numbers, tickets) = let
  val answer = SyncVar.iVar ()
  in
    CML.send (tickets, (CML.recv numbers, answer));
    SyncVar.iGet answer; (* blocks *)
    client (numbers, tickets)
  end
fun main () = let
  val numbers = CML.channel ()
  val tickets = CML.channel ()
  in
    CML.spawn (fn () => desk tickets);
    CML.spawn (fn () => client (numbers, tickets));
    CML.send (numbers, 2);
    CML.send (numbers, 3)
  end
val _ = RunCML.doit (main, NONE)
