(* The unseen signature may hide `idle` and `Log`, so both readings of each count. *)
fun drain c = ignore (CML.spawn (fn () => while true do CML.recv c))
structure Log = struct fun say c = (CML.send (c, 1); CML.send (c, 2)) end
structure B : UNSEEN = struct
  datatype state = idle | busy
  structure Log = struct fun say c = CML.send (c, 0) end
end
open B
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val d = CML.channel () (* expect: one-to-one *)
    fun twice idle = (CML.send (idle, 1); CML.send (idle, 2))
  in drain c; drain d; Log.say c; twice d end
val _ = RunCML.doit (main, NONE)
