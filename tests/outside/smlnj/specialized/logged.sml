(* A logged channel forgets the threads of the last run, and keeps the server of the next. *)
open CML

val requests : string chan = channel () (* expect: fan-out *)
val () = RunCML.logChannel ("requests", requests)

val runs = ref 0
fun serve run : unit = (TextIO.print (Int.toString run ^ recv requests ^ "\n"); serve run)
fun start () = (runs := !runs + 1; ignore (spawn (fn () => serve (!runs))))

val leftovers : int chan = channel () (* expect: fan-in *)
val () = RunCML.logChannel ("leftovers", leftovers)
fun leave first () = app (fn n => ignore (spawn (fn () => send (leftovers, first + n)))) [1, 2, 3]

val () = RunCML.logServer ("server", start, ignore)
val _ = RunCML.doit (leave 10, NONE)
val _ =
  RunCML.doit (fn () =>
    (leave 20 ();
     send (requests, " got " ^ Int.toString (recv leftovers));
     send (requests, " got " ^ Int.toString (recv leftovers))), NONE)

val () = RunCML.unlogChannel "requests"
val unlogged = (RunCML.unlogChannel "requests"; "twice") handle RunCML.Unlog => "once"
val _ = RunCML.doit (fn () => TextIO.print (unlogged ^ "\n"), NONE)
