(* A waiter is taken out of an element of an array, or out of a cell in a record. *)
fun answer reply = CML.send (reply, ())
fun answerSlot (slots, i) =
  case Array.sub (slots, i) of
    NONE => ()
  | SOME reply => (Array.update (slots, i, NONE); answer reply)

type state = {waiting : unit CML.chan list ref, rounds : int ref}
fun answerAll (state : state) =
  (app answer (!(#waiting state)); #rounds state := !(#rounds state) + 1; #waiting state := [])

fun main () =
  let
    val inSlot = CML.channel () (* expect: one-shot *)
    val inRecord = CML.channel () (* expect: one-shot *)
    val slots = Array.array (2, NONE)
    val state = {waiting = ref [], rounds = ref 0}
  in
    CML.spawn (fn () => (CML.recv inSlot; CML.recv inRecord));
    Array.update (slots, 1, SOME inSlot);
    app (fn i => answerSlot (slots, i)) [0, 1, 1];
    #waiting state := [inRecord];
    answerAll state;
    answerAll state
  end
val _ = RunCML.doit (main, NONE)
