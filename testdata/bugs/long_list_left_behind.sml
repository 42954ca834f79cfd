(* The reader takes two of two hundred pages, and the scanner never closes its book. *)
fun main () = let
  val pages = CML.channel ()
  fun scan 200 = print "closed\n"
    | scan n = (CML.send (pages, n); scan (n + 1)) (* blocks *)
  in
    CML.spawn (fn () => scan 0);
    ignore (List.tabulate (2, fn _ => CML.recv pages))
  end
val _ = RunCML.doit (main, NONE)
