(* The signature hides the inner `Log`, so the outer one is meant. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure Log = struct fun say c = (CML.send (c, 1); CML.send (c, 2)) end
structure B : BOOL = struct open Bool structure Log = struct fun say c = CML.send (c, 0) end end
open B
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  in drain c; Log.say c end
val _ = RunCML.doit (main, NONE)
