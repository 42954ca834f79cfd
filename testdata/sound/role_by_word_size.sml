(* A constant of the library chooses the role, and compilers do not agree on it. *)
fun play (bits, c) = if bits = 63 then CML.send (c, 1) else (CML.send (c, 1); CML.send (c, 2))
fun drain c () = (CML.recv c : int; drain c ())
fun main () =
  let val c = CML.channel () (* expect: one-to-one *)
  in CML.spawn (drain c); play (Word.wordSize, c) end
val _ = RunCML.doit (main, NONE)
