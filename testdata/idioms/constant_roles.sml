(* A number, a string or a constructor chooses what a function does with a channel. *)
fun produce c = (CML.send (c, 1); CML.send (c, 2))
fun consume c = (CML.recv c; ignore (CML.recv c))

fun byNumber (role, c) = if role = 0 then produce c else consume c
fun byName c "producer" = produce c
  | byName c _ = consume c
datatype role = Producer | Consumer
fun byConstructor {role, c} = if role <> Consumer then produce c else consume c

val consumer = 1
fun main () =
  let
    val numbered = CML.channel () (* expect: one-to-one *)
    val named = CML.channel () (* expect: one-to-one *)
    val constructed = CML.channel () (* expect: one-to-one *)
  in
    CML.spawnc byNumber (0, numbered);
    byNumber (consumer, numbered);
    CML.spawn (fn () => byName named "producer");
    byName named "consumer";
    CML.spawn (fn () => byConstructor {role = Producer, c = constructed});
    byConstructor {role = Consumer, c = constructed}
  end
val _ = RunCML.doit (main, NONE)
