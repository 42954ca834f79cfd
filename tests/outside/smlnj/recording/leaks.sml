(* Each session ends in another way. Just the threads at the marked lines are leaked. *)
fun child work = ignore (CML.spawn work)
fun session main = ignore (RunCML.doit (main, NONE))
fun sleep ms = CML.sync (CML.timeOutEvt (Time.fromMilliseconds ms))
fun shutdown () = RunCML.shutdown OS.Process.success

fun servers () =
  let
    val (used, unused, box) = (CML.channel (), CML.channel (), Mailbox.mailbox ())
    val (news, numbers) = (Multicast.mChannel (), CML.channel ())
    val {call, entryEvt} = SimpleRPC.mkRPC (fn n : int => n)
    fun serveUsed () = (CML.recv used : unit; serveUsed ())
    fun serveUnused () = CML.select [CML.wrap (CML.recvEvt unused, serveUnused), CML.never]
    fun serveBox () = (Mailbox.recv box : unit; serveBox ())
    fun listen port = (Multicast.recv port : unit; listen port)
    fun serveCalls () = (CML.sync entryEvt; serveCalls ())
    fun count n = (CML.send (numbers, n); count (n + 1))
  in
    app child [serveUsed, serveUnused, serveBox, serveCalls, fn () => count 0];
    CML.spawnc listen (Multicast.port news);
    CML.send (used, ()); Multicast.multicast (news, ()); call (CML.recv numbers); ()
  end

val () = session (fn () =>
  (servers ();
   child (fn () => CML.recv (CML.channel ())); (* leaks *)
   child (fn () => Mailbox.recv (Mailbox.mailbox ())); (* leaks *)
   child (fn () => SyncVar.mTake (SyncVar.mVar ())); (* leaks *)
   child (fn () => CML.sync (CML.joinEvt (CML.getTid ()))))) (* leaks *)

(* A loop over a list has an end, and neither of two senders will ever receive. *)
val () = session (fn () =>
  let
    val (results, there, back) = (CML.channel (), CML.channel (), CML.channel ())
    fun ping () = (CML.send (there, ()); CML.recv back : unit; ping ()) (* leaks *)
    fun pong () = (CML.send (back, ()); CML.recv there : unit; pong ()) (* leaks *)
  in
    CML.spawn (fn () => app (fn _ => CML.recv results) [1, 2]); (* leaks *)
    CML.spawn ping; CML.spawn pong;
    CML.send (results, ())
  end)

fun aboutToGoOn () =
  let val (late, woken, busy) = (CML.channel (), CML.channel (), SyncVar.iVar ())
  in
    child (fn () => (sleep 100000; CML.send (late, ())));
    child (fn () => CML.recv late);
    child (fn () => SyncVar.iGet busy);
    child (fn () => (CML.send (woken, ()); SyncVar.iPut (busy, ())));
    CML.recv woken
  end

val () = session (fn () =>
  (servers ();
   child (fn () => CML.send (CML.channel (), ())); (* leaks *)
   aboutToGoOn ();
   shutdown ()))

(* CML does not wait for the threads that a cleaner sets going. *)
val () = session (fn () =>
  let
    val (stop, stopped) = (SyncVar.iVar (), SyncVar.iVar ())
    fun dawdle 0 = SyncVar.iPut (stopped, ())
      | dawdle n = (CML.yield (); dawdle (n - 1))
  in
    child (fn () => (SyncVar.iGet stop; dawdle 1000));
    child (fn () => SyncVar.iGet stopped);
    ignore (RunCML.addCleaner ("stop", [RunCML.AtShutdown], fn _ => SyncVar.iPut (stop, ())))
  end)
val _ = RunCML.removeCleaner "stop"

(* The time is up while the one thread that could wake the other is computing. *)
val () = session (fn () =>
  let
    val (result, going) = (CML.channel (), ref true)
    fun compute () = if !going then (going := Time.now () <> Time.zeroTime; compute ()) else ()
  in
    child (fn () => SyncVar.iGet (SyncVar.iVar ())); (* leaks *)
    child (fn () => CML.recv result);
    child (fn () => (compute (); CML.send (result, ())))
  end)
