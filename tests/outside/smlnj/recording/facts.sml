(* O is one_shot, S is single_sender and R is single_receiver. *)
fun poll c = ignore (CML.sendPoll (c, ()))
fun child work = ignore (CML.spawn work)
fun try event = CML.select [event, CML.alwaysEvt ()]
fun times (0, _) = ()
  | times (count, work) = (work (); times (count - 1, work))

fun spawns () =
  let
    val beforeSpawn = CML.channel () (* holds: S R *)
    val afterSpawn = CML.channel () (* holds: R *)
    val twoReceivers = CML.channel () (* holds: O S *)
    val grandchild = CML.channel () (* holds: S R *)
    val uncle = CML.channel () (* holds: R *)
    val joined = CML.channel () (* holds: R *)
  in
    poll beforeSpawn; child (fn () => poll beforeSpawn);
    child (fn () => poll afterSpawn); poll afterSpawn;
    child (fn () => CML.recv twoReceivers);
    child (fn () => CML.sync (CML.recvEvt twoReceivers));
    CML.send (twoReceivers, ());
    poll grandchild; child ignore; child (fn () => child (fn () => poll grandchild));
    child (fn () => (child (fn () => (CML.yield (); poll uncle)); poll uncle));
    CML.sync (CML.joinEvt (CML.spawnc poll joined)); poll joined
  end

fun events () =
  let
    val oneChoice = CML.channel () (* holds: O S R *)
    val neverSynced = CML.channel () (* holds: O S R *)
    val guardSpawns = CML.channel () (* holds: R *)
    val guardSyncs = CML.channel () (* holds: S R *)
    val guardRaises = CML.channel () (* holds: O S R *)
    val innerRaises = CML.channel () (* holds: S R *)
    val returnsTwice = CML.channel () (* holds: S R *)
    val passedOn = CML.channel () (* holds: O S R *)
    fun offer c = CML.sendEvt (c, ())
    fun before' (c, work) = try (CML.choose [offer c, CML.guard (fn () => (work (); CML.never))])
    val again = ref NONE
    fun capture () = SMLofNJ.Cont.callcc (fn k => again := SOME k)
  in
    try (CML.choose [offer oneChoice, offer oneChoice]);
    poll neverSynced; ignore (offer neverSynced);
    before' (guardSpawns, fn () => child (fn () => poll guardSpawns));
    before' (guardSyncs, fn () => try (offer guardSyncs));
    before' (guardRaises, fn () => raise Domain) handle Domain => poll guardRaises;
    times (2, fn () =>
      before' (innerRaises, fn () => try (CML.guard (fn () => raise Domain)) handle Domain => ()));
    child (fn () => app CML.sync [offer passedOn]);
    before' (returnsTwice, capture);
    case !again of SOME k => (again := NONE; SMLofNJ.Cont.throw k ()) | NONE => ()
  end

(* The collector runs while the first offer waits for a distant heir. *)
fun generations () =
  let
    val inherited = CML.channel () (* holds: S R *)
    fun descend 0 = poll inherited
      | descend count =
          (if count mod 100 = 0 then SMLofNJ.Internals.GC.doGC 10 else ();
           child (fn () => descend (count - 1)))
  in child (fn () => (poll inherited; descend 300)) end

(* Threads are preempted in the midst of their records. *)
fun crowd () =
  let
    val shared = CML.channel () (* holds: R *)
    fun worker () =
      let val own = CML.channel () (* holds: S R *)
      in
        child (fn () => times (3000, fn () => (CML.recv own; CML.send (shared, ()))));
        times (3000, fn () => CML.sync (CML.sendEvt (own, ())))
      end
  in times (5, fn () => child worker); times (15000, fn () => CML.recv shared) end

fun buffers () =
  let
    val posted = Mailbox.mailbox () (* holds: R *)
    val polledBox = Mailbox.mailbox () (* holds: O S *)
    val once = SyncVar.iVar () (* holds: O S *)
    val putTwice = SyncVar.iVar () (* holds: S R *)
    val constant = SyncVar.mVarInit () (* holds: O S R *)
    val refilled = SyncVar.mVarInit () (* holds: S R *)
    val swapped = SyncVar.mVarInit () (* holds: *)
    val news = Multicast.mChannel () (* holds: S *)
    val port = Multicast.port news
    val copy = Multicast.copy port
  in
    child (fn () => Mailbox.send (posted, ())); Mailbox.send (posted, ()); Mailbox.recv posted;
    child (fn () => ignore (Mailbox.recvPoll polledBox)); try (Mailbox.recvEvt polledBox);
    child (fn () => SyncVar.iGet once); SyncVar.iPut (once, ()); SyncVar.iGetPoll once;
    times (2, fn () => SyncVar.iPut (putTwice, ()) handle SyncVar.Put => ());
    SyncVar.mGet constant; SyncVar.mGetPoll constant; CML.sync (SyncVar.mGetEvt constant);
    SyncVar.mTake refilled; SyncVar.mPut (refilled, ()); SyncVar.mTakePoll refilled;
    child (fn () => SyncVar.mSwap (swapped, ())); CML.sync (SyncVar.mSwapEvt (swapped, ()));
    child (fn () => Multicast.recv copy);
    times (2, fn () => Multicast.multicast (news, ())); CML.sync (Multicast.recvEvt port)
  end

val cleaned : unit CML.chan = CML.channel () (* holds: R *)
val fromTopLevel : unit CML.chan = CML.channel () (* holds: S R *)
val _ = RunCML.addCleaner ("last", [RunCML.AtShutdown], fn _ => (poll cleaned; poll fromTopLevel))
val () = poll fromTopLevel

fun main () = (poll cleaned; spawns (); child events; buffers (); generations (); crowd ())
val _ = RunCML.doit (main, SOME (Time.fromMilliseconds 1))
