(* The shutdown comes while two threads are about to meet, and a third waits for the one that stops. *)
fun main () = let
  val (c, result) = (CML.channel (), CML.channel ())
  fun work n = if n < 0 then RunCML.shutdown OS.Process.failure else CML.send (result, n)
  in
    CML.spawn (fn () => CML.send (c, 1));
    CML.spawn (fn () => ignore (CML.recv c));
    CML.spawn (fn () => work ~1);
    ignore (CML.recv result)
  end
val _ = RunCML.doit (main, NONE)
