(* Events on specialized channels, and the order in which threads go on. *)
open CML

val notes : string list ref = ref []
fun note text = notes := text :: !notes
fun pause () = sync (timeOutEvt (Time.fromMilliseconds 5))

fun wrappers () =
  let
    val words = channel () (* expect: one-to-one *)
    val next = recvEvt words
    fun offer word = wrap (sendEvt (words, word), fn () => note ("sent " ^ word))
  in
    spawn (fn () => app (sync o offer) ["a", "b", "c", "d", "e", "f", "g", "h"]);
    note (sync (wrap (next, fn word => word ^ "!")));
    note (sync (guard (fn () => (note "guard"; next))));
    note (sync (wrapHandler (wrap (next, fn word => raise Fail word), exnMessage)));
    note (sync (withNack (fn nack => (spawn (fn () => (sync nack; note "WRONG")); next))));
    note (sync (wrap (wrapHandler (guard (fn () => next), exnMessage), fn word => word ^ "?")));
    note (sync (wrap (guard (fn () => wrap (next, size)), Int.toString)));
    note (Real.toString (sync (wrap (next, real o size)) + 0.5));
    note (sync next)
  end

fun choices () =
  let
    val silent : string chan = channel () (* expect: many-to-many *)
    val beside = channel () (* expect: many-to-many *)
    val polled : int chan = channel () (* expect: many-to-many *)
    val unchosen = channel () (* expect: one-shot-to-one *)
    val late = wrap (timeOutEvt (Time.fromMilliseconds 5), fn () => "late")
  in
    note (select [guard (fn () => recvEvt silent), late]);
    spawn (fn () => send (beside, "beside never"));
    note (select [recvEvt beside, never]);
    note (if isSome (recvPoll polled) then "WRONG" else "nothing");
    ignore (choose [recvEvt unchosen, late]);
    spawn (fn () => (pause (); send (unchosen, "after a pause")));
    note (recv unchosen)
  end

fun turns () =
  let
    val inward = channel () (* expect: fan-in *)
    val outward = channel () (* expect: fan-out *)
    fun sender name () = app (fn n => (send (inward, name ^ n); note (name ^ " on"))) ["1", "2"]
    fun receiver name () : unit = (note (name ^ recv outward); receiver name ())
  in
    app (ignore o spawn o sender) ["p", "q", "r"];
    app (ignore o spawn o receiver) ["x", "y", "z"];
    app (fn _ => (send (outward, recv inward); note "relayed")) [1, 2, 3, 4, 5, 6]
  end

fun identity () =
  let
    fun make () : int chan = channel () (* expect: one-shot-to-one *)
    val (one, other) = (make (), make ())
  in note (Bool.toString (sameChannel (one, one)) ^ Bool.toString (sameChannel (one, other))) end

fun report () = TextIO.print (String.concatWith "\n" (rev (!notes)) ^ "\n")

(* No tick comes in the first run, so the order is the channels' alone. Time-outs need ticks. *)
val _ = RunCML.doit (fn () => (wrappers (); turns (); identity ()), SOME (Time.fromSeconds 100))
val _ = RunCML.doit (fn () => (choices (); report ()), SOME (Time.fromMilliseconds 2))
