(* The store acknowledges every item. *)
fun main () = let
  val (orders, items, acks) = (CML.channel (), CML.channel (), CML.channel ())
  fun store () = (ignore (CML.recv items); CML.send (acks, ()); store ())
  fun gateway () = (
    CML.send (items, CML.recv orders);
    CML.recv acks;
    gateway ())
  in
    CML.spawn store;
    CML.spawn gateway;
    CML.send (orders, 3)
  end
val _ = RunCML.doit (main, NONE)
