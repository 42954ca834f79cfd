(* The second place of the reply channel is read too. *)
datatype port = Port of int CML.chan | Nobody
fun answer (Port reply) = CML.send (reply, 1)
  | answer Nobody = ()

fun request (isUrgent, port) =
  if isUrgent then {urgent = port, normal = Nobody, history = (port, "urgent")}
  else {urgent = Nobody, normal = port, history = (port, "normal")}

fun serve {urgent, normal, history = (earlier, _ : string)} =
  (answer urgent; answer normal; answer earlier)

fun main () =
  let val reply : int CML.chan = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (fn () => ignore (CML.recv reply + CML.recv reply));
    serve (request (size "now" = 3, Port reply))
  end

val _ = RunCML.doit (main, NONE)
