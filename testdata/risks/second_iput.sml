(* An ivar that is written twice, and near misses where it is not or where that is handled. *)
open CML SyncVar

fun inSequence () = let val result = iVar ()
  in
    iPut (result, 1);
    iPut (result, 2); (* warn: second-iput *)
    ignore (iGet result)
  end

fun byTwoThreads () = let val result = iVar ()
  in
    spawn (fn () => iPut (result, 1));
    spawn (fn () => iPut (result, 2)); (* warn: second-iput *)
    ignore (iGet result)
  end

fun handled () = let
  val result = iVar ()
  fun offer n = iPut (result, n) handle Put => ()
  in offer 1; offer 2; ignore (iGet result) end

fun tested () = let
  val result = iVar ()
  fun offer n = case iGetPoll result of NONE => iPut (result, n) | SOME _ => ()
  in offer 1; offer 2 end

fun eachItsOwn () = let val results = List.tabulate (3, fn _ => iVar ())
  in app (fn result => iPut (result, ())) results; app iGet results end

fun eachInItsClosure () = let
  fun setter _ = let val result = iVar () in fn () => iPut (result, ()) end
  in app (fn set => set ()) (List.tabulate (3, setter)) end

fun main () =
  (spawn eachInItsClosure; spawn inSequence; spawn byTwoThreads; spawn handled; spawn tested; eachItsOwn ())
val _ = RunCML.doit (main, NONE)
