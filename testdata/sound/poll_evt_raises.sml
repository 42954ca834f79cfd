(* CML's `OS.IO.pollEvt` raises Fail unless it gets one descriptor. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  in drain c; CML.send (c, 1); ignore (OS.IO.pollEvt []) handle Fail _ => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
