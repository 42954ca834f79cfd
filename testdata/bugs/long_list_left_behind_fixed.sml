(* The reader takes every page. *)
fun main () = let
  val pages = CML.channel ()
  fun scan 200 = print "closed\n"
    | scan n = (CML.send (pages, n); scan (n + 1))
  in
    CML.spawn (fn () => scan 0);
    ignore (List.tabulate (200, fn _ => CML.recv pages))
  end
val _ = RunCML.doit (main, NONE)
