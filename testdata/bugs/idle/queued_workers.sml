(* Workers that wait for a job in the queue of a server, and on a chain of ivars. *)
datatype request = Add of string | Want of string CML.chan
fun queue (c, job :: jobs, taker :: takers) = (CML.send (taker, job); queue (c, jobs, takers))
  | queue (c, jobs, takers) =
      case CML.recv c of
        Add job => queue (c, jobs @ [job], takers)
      | Want taker => queue (c, jobs, takers @ [taker])
fun worker c = let
  val mine = CML.channel ()
  in CML.send (c, Want mine); print (CML.recv mine); worker c end
datatype link = Link of (string * link) SyncVar.ivar
fun follower (Link link) = let val (text, next) = SyncVar.iGet link in print text; follower next end
fun main () = let
  val c = CML.channel ()
  in
    CML.spawn (fn () => queue (c, [], []));
    CML.spawn (fn () => worker c);
    CML.spawn (fn () => worker c);
    CML.spawn (fn () => follower (Link (SyncVar.iVar ())));
    CML.send (c, Add "dig\n")
  end
val _ = RunCML.doit (main, NONE)
