(* The send site serves two channels, and nothing receives on `lost`, so that thread waits for
   ever. It must get `unreceived-send`. *)
fun main () = let
  val req = CML.channel ()
  fun server () = let val r = CML.recv req in CML.spawn (fn () => CML.send (r, 1)); server () end
  val used = CML.channel ()
  val lost = CML.channel ()
in CML.spawn server; CML.send (req, used); CML.send (req, lost); ignore (CML.recv used) end
val _ = RunCML.doit (main, NONE)
