(* A receiver that may go on without the message, and near misses where no sender is left. *)
open CML
fun after ms = timeOutEvt (Time.fromMilliseconds ms)

fun timesOut () = let val result = channel ()
  in
    spawn (fn () => send (result, ())); (* warn: abandoned-sender *)
    select [recvEvt result, after 5]
  end

fun firstWins () = let val (near, far) = (channel (), channel ())
  in
    spawn (fn () => send (near, ())); (* warn: abandoned-sender *)
    spawn (fn () => send (far, ())); (* warn: abandoned-sender *)
    select [recvEvt near, recvEvt far]
  end

fun eitherOutcome () = let val (good, bad) = (channel (), channel ())
  in
    spawn (fn () => if size "a" = 1 then send (good, ()) else send (bad, ()));
    select [recvEvt good, recvEvt bad]
  end

fun waitsOn () = let
  val result = channel ()
  fun wait () = select [recvEvt result, wrap (after 5, wait)]
  in spawn (fn () => send (result, ())); wait () end

fun drainsLater () = let val result = channel ()
  in
    spawn (fn () => send (result, ()));
    if select [wrap (recvEvt result, fn () => true), wrap (after 5, fn () => false)] then ()
    else ignore (spawn (fn () => recv result))
  end

fun exitsInstead () = let val result = channel ()
  in
    spawn (fn () => send (result, ()));
    select [recvEvt result, wrap (after 500, fn () => RunCML.shutdown OS.Process.failure)]
  end

fun countsMessages () = let
  val items = channel ()
  fun take 0 = () | take n = (ignore (recv items : int); take (n - 1))
  in spawn (fn () => app (fn x => send (items, x)) [1, 2, 3]); take 3 end

fun main () =
  app (ignore o spawn)
    [timesOut, firstWins, eitherOutcome, waitsOn, drainsLater, exitsInstead, countsMessages]
val _ = RunCML.doit (main, NONE)
