(* A function says whether it has answered a request, and only the others are kept. *)
fun tryAnswer free (wanted, reply) = wanted <= free andalso (CML.send (reply, ()); true)
fun serve (_, []) = ()
  | serve (free, waiting) = serve (free + 1, List.filter (not o tryAnswer free) waiting)

fun request wanted =
  let val reply = CML.channel () (* expect: one-shot *)
  in CML.spawn (fn () => CML.recv reply); (wanted, reply) end
fun main () = serve (0, [request 2, request 1])
val _ = RunCML.doit (main, NONE)
