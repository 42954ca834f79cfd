(* A `use` of a list that is no literal may load a file that sends on `c`. *)
val c : int CML.chan = CML.channel (); (* expect: fan-in *)
val jobs : (unit -> unit) list ref = ref [];
val files = ["parts/job.sml"];
app use files;
fun main () = (app (ignore o CML.spawn) (!jobs); CML.spawn (fn () => CML.send (c, 1)); ignore (CML.recv c + CML.recv c));
val _ = RunCML.doit (main, NONE);
