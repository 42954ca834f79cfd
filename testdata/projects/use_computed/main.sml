(* A `use` with a computed name may load a file that sends on `news`. *)
val news : int CML.chan = CML.channel ();
val plugins : (unit -> unit) list ref = ref [];
List.app (fn name => use (name ^ ".sml")) ["reporters"];
fun desk () =
  (List.app (fn start => start ()) (!plugins);
   print (Int.toString (CML.recv news + CML.recv news) ^ "\n"));
RunCML.doit (desk, NONE);
