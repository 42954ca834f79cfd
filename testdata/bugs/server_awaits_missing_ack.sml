(* The gateway waits for an acknowledgement that the store sends only for large items. *)
fun main () = let
  val (orders, items, acks) = (CML.channel (), CML.channel (), CML.channel ())
  fun store () = (if CML.recv items > 9 then CML.send (acks, ()) else (); store ())
  fun gateway () = (
    CML.send (items, CML.recv orders);
    CML.recv acks; (* blocks *)
    gateway ())
  in
    CML.spawn store;
    CML.spawn gateway;
    CML.send (orders, 3)
  end
val _ = RunCML.doit (main, NONE)
