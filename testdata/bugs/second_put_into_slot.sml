(* Two sensors put into one mvar, and the second may find it full. *)
fun main () = let
  val slot = SyncVar.mVar ()
  fun display () = (print (SyncVar.mTake slot); display ())
  fun sensor text () = SyncVar.mPut (slot, text) (* raises *)
  in
    CML.spawn display;
    CML.spawn (sensor "wet\n");
    ignore (CML.spawn (sensor "cold\n"))
  end
val _ = RunCML.doit (main, NONE)
