(* A pair that talks for ever starves no thread, whether that yields, computes or sleeps. *)
open CML

fun main () =
  let
    val ping = channel () (* expect: one-to-one *)
    val pong = channel () (* expect: one-to-one *)
    fun echo () : unit = (send (pong, recv ping); echo ())
    fun play () : unit = (send (ping, ()); recv pong; play ())
    fun compute () =
      let val timer = Timer.startRealTimer ()
          fun loop () =
            if Time.toMilliseconds (Timer.checkRealTimer timer) < 30 then loop () else ()
      in loop () end
  in
    spawn echo;
    spawn play;
    yield ();
    TextIO.print "yielded\n";
    sync (joinEvt (spawn compute));
    TextIO.print "computed\n";
    sync (timeOutEvt (Time.fromMilliseconds 10));
    TextIO.print "slept\n";
    RunCML.shutdown OS.Process.success
  end

val _ = RunCML.doit (main, SOME (Time.fromMilliseconds 2))
