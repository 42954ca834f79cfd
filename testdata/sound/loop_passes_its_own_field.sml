(* A loop that takes a channel out of its argument and puts it into the next one uses it again. *)
datatype box = Box of int CML.chan
fun sendFrom (n, c) = (CML.send (c, n); sendFrom (n + 1, c))
fun sendBoxed (Box c) = (CML.send (c, 0); sendBoxed (Box c))
fun main () =
  let
    val inPair = CML.channel () (* expect: one-to-one *)
    val inBox = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (fn () => sendFrom (0, inPair));
    CML.spawn (fn () => sendBoxed (Box inBox));
    print (Int.toString (CML.recv inPair + CML.recv inPair + CML.recv inBox + CML.recv inBox))
  end
val _ = RunCML.doit (main, NONE)
