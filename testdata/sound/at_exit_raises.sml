(* CML's `OS.Process.atExit` raises Fail. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  in drain c; CML.send (c, 1); OS.Process.atExit ignore handle Fail _ => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
