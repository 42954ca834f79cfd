(* The parameter's signature has no `say`, so the outer one is meant. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun say c = (CML.send (c, 1); CML.send (c, 2))
functor F (include BOOL) = struct val go : int CML.chan -> unit = say end
structure G = F (open Bool fun say c = CML.send (c, 0))
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  in drain c; G.go c end
val _ = RunCML.doit (main, NONE)
