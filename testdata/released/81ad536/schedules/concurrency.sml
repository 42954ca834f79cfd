(* The libraries of CML, in programs whose output no schedule changes. *)
open CML
fun say parts = print (String.concatWith " " parts ^ "\n")
val int = Int.toString
fun after milliseconds = timeOutEvt (Time.fromMilliseconds milliseconds)

fun main () =
  let
    val (silent, lost) = (channel () : int chan, SyncVar.iVar ())
    val withdrawn = withNack (fn nack => (spawn (fn () => (sync nack; SyncVar.iPut (lost, "withdrawn"))); recvEvt silent))
    val (counter, news) = (SyncVar.mVarInit 0, Multicast.mChannel ())
    val workers = List.tabulate (3, fn _ => spawn (fn () => SyncVar.mPut (counter, SyncVar.mTake counter + 1)))
    val early = Multicast.port news
    val {call, entryEvt} = SimpleRPC.mkRPC_InOut (fn (n, total) => (total + n, total + n))
    fun serve total = serve (sync (entryEvt total))
    val {getFn, setFn, ...} = newThreadProp (fn () => "initial")
    val resumed = ref 0
  in
    say [int (select [withdrawn, wrap (after 10, fn () => 7)]), SyncVar.iGet lost];
    say [select [wrap (after 5000, fn () => "late"), wrap (after 1, fn () => "soon")]];
    say [Bool.toString (sendPoll (silent, 1)), Bool.toString (isSome (recvPoll silent)), (SyncVar.iPut (lost, ""); "put") handle SyncVar.Put => "full"];
    say [sync (wrapHandler (wrap (alwaysEvt 0, fn n => int (1 div n)), exnName))];
    app (sync o joinEvt) workers;
    say [int (SyncVar.mSwap (counter, 10)), int (SyncVar.mGet counter)];
    Multicast.multicast (news, "one");
    let val (late, twin) = (Multicast.port news, Multicast.copy early)
    in Multicast.multicast (news, "two"); say (map Multicast.recv [early, late, twin, twin]) end;
    spawnc serve 0;
    say (map (int o call) [1, 2, 3]);
    setFn "mine";
    sync (joinEvt (spawn (fn () => (say [getFn ()]; exit (); say ["never"]))));
    say [getFn (), int (1 + SMLofNJ.Cont.callcc (fn k => 10 * SMLofNJ.Cont.throw k (!resumed)))];
    RunCML.shutdown OS.Process.success
  end
val _ = RunCML.doit (main, NONE)
