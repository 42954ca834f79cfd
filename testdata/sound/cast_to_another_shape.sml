(* A channel survives `Unsafe.cast` from a record to a tuple. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val (d, _) : int CML.chan * int = Unsafe.cast {a = c, b = 0}
  in drain c; CML.send (c, 1); CML.send (d, 2)
  end
val _ = RunCML.doit (main, NONE)
