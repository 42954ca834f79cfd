(* A list that holds one channel twice still does when it is reversed. *)
fun answer c = CML.send (c, ())
fun reverse ([], done) = done
  | reverse (first :: rest, done) = reverse (rest, first :: done)
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (drain c);
    app answer (reverse ([c, c], []))
  end
val _ = RunCML.doit (main, NONE)
