(* Reply channels wait in other collections, and each is answered once. *)
open CML
datatype request = Wait of int * unit chan | Tick of int

fun client requests key = let val reply = channel () (* expect: one-shot *)
  in send (requests, Wait (key, reply)); recv reply end
fun drive (serve, requests) =
  (spawn serve; spawn (fn () => client requests 1); spawn (fn () => client requests 2);
   send (requests, Tick 1); send (requests, Tick 2))

fun partitioned () = let
  val requests = channel () (* expect: fan-in *)
  fun serve waiting = case recv requests of
      Wait entry => serve (entry :: waiting)
    | Tick now => let val (due, rest) = List.partition (fn (key, _) => key <= now) waiting
        in app (fn (_, reply) => send (reply, ())) due; serve rest end
  in drive (fn () => serve [], requests) end

fun twoLists () = let
  val requests = channel () (* expect: fan-in *)
  fun answer ([], []) = ([], [])
    | answer ([], rear) = answer (rev rear, [])
    | answer (reply :: front, rear) = (send (reply, ()); (front, rear))
  fun step (front, rear) = select [wrap (recvEvt requests,
      fn Wait (_, reply) => (front, reply :: rear) | Tick _ => answer (front, rear))]
  fun serve queue = serve (step queue)
  in drive (fn () => serve ([], []), requests) end

fun fifoInRef () = let
  val requests = channel () (* expect: fan-in *)
  val queue = ref Fifo.empty
  fun serve () =
    (case recv requests of
       Wait (_, reply) => queue := Fifo.enqueue (!queue, reply)
     | Tick _ =>
         if Fifo.isEmpty (!queue) then ()
         else let val (rest, reply) = Fifo.dequeue (!queue) in queue := rest; send (reply, ()) end;
     serve ())
  in drive (serve, requests) end

fun mutableQueue () = let
  val requests = channel () (* expect: fan-in *)
  val queue = Queue.mkQueue ()
  fun serve () =
    (case recv requests of
       Wait (_, reply) => Queue.enqueue (queue, reply)
     | Tick _ => if Queue.isEmpty queue then () else send (Queue.dequeue queue, ());
     serve ())
  in drive (serve, requests) end

fun main () = (partitioned (); twoLists (); fifoInRef (); mutableQueue ())
val _ = RunCML.doit (main, NONE)
