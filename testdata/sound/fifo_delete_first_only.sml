(* `Fifo.delete` removes only the first item that fits, so the second is sent on. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val queue = Fifo.enqueue (Fifo.enqueue (Fifo.empty, c), c)
  in
    drain c;
    Fifo.app (fn d => CML.send (d, 1)) (Fifo.delete (queue, fn _ => true));
    CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
