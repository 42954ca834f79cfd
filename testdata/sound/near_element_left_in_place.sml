(* The head of a queue is answered, and stays there. *)
fun answer c = CML.send (c, ())
fun serve (front as first :: _, rear) = (answer first; (front, rear))
  | serve ([], rear) = (rev rear, [])
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (drain c);
    ignore (serve (serve (serve ([], [c]))))
  end
val _ = RunCML.doit (main, NONE)
