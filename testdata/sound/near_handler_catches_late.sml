(* The exception that the handler catches can also come after the send. *)
fun answer c = CML.send (c, ())
exception Refused
fun check n = if n = 0 then raise Refused else ()
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (drain c);
    (check (1 div size "a"); answer c; check (size "")) handle Refused => answer c
  end
val _ = RunCML.doit (main, NONE)
