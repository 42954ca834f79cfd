(* The signature hides `idle`, so it is a variable in `f`. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure B : BOOL = struct open Bool datatype state = idle | busy end
open B
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  fun f idle = (CML.send (c, 1); CML.send (c, 2))
  in drain c; f (SOME 3) end
val _ = RunCML.doit (main, NONE)
