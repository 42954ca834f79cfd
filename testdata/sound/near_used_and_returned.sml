(* A call uses the channel, and returns it too. *)
fun answer c = CML.send (c, ())
fun try (c, now) = if now then (answer c; SOME c) else NONE
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (drain c);
    Option.app answer (try (c, size "a" = 1))
  end
val _ = RunCML.doit (main, NONE)
