(* SML/NJ's top-level `print` raises whatever the function in `prHook` raises. *)
exception Refused
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  fun greet () = print "hello" handle Refused => CML.send (c, 2)
  in drain c; CML.send (c, 1); SMLofNJ.Internals.prHook := (fn _ => raise Refused); greet ()
  end
val _ = RunCML.doit (main, NONE)
