open CML
fun coin () = Time.toSeconds (Time.now ()) mod 2 = 0

(* A dead branch beside a live one, even one that never returns, and a poll. *)
val dead : int chan = channel ()
val live : int chan = channel ()
fun serve () : unit = select [wrap (recvEvt dead, fn _ => serve ()), wrap (recvEvt live, fn _ => serve ())]
val _ = (spawn serve, spawn (fn () => send (live, 1)))
val polled : int chan = channel ()
val _ = sendPoll (polled, 1)
val timed : int chan = channel ()
val _ = select [wrap (recvEvt timed, ignore), timeOutEvt (Time.fromSeconds 1)]

(* One receive in each run, or on each channel. *)
val either : int chan = channel ()
val _ = spawn (fn () => send (either, 1))
val _ = if coin () then recv either else recv either + 1
fun fresh () = let val c = channel () in spawn (fn () => send (c, 1)); c end
val _ = recv (fresh ()) + recv (fresh ())
fun call () = recv (fresh ())
val _ = call () + call ()
val retried : int chan = channel ()
val _ = spawn (fn () => send (retried, 1))
val _ = (if coin () then raise Div else recv retried) handle Div => recv retried

(* One spawn, and two threads. *)
val peers : unit chan = channel ()
fun peer () = spawn (fn () => select [sendEvt (peers, ()), recvEvt peers])
val _ = List.app (ignore o peer) [(), ()]

(* Only one copy lacks a receiver. *)
functor Source () = struct
  val out : int chan = channel ()
  val _ = spawn (fn () => send (out, 1))
end
structure Heard = Source ()
structure Unheard = Source ()
val _ = recv Heard.out

(* A site serves a channel with no partner, beside a branch that can happen. *)
val asks : unit chan chan = channel ()
val (heard, unheard) = (channel (), channel ())
fun offer c = select [sendEvt (c, ()), timeOutEvt (Time.fromSeconds 1)]
fun answer () = (spawnc offer (recv asks); answer ())
val _ = (spawn answer; send (asks, heard); send (asks, unheard); recv heard)

(* A signal that is never given, and one that nobody waits for. *)
val (stop, finished) = (SyncVar.iVar (), SyncVar.iVar ())
val _ = select [SyncVar.iGetEvt stop, timeOutEvt (Time.fromSeconds 1)]
val _ = (SyncVar.iGetPoll stop; SyncVar.iPut (finished, ()))
val placeholder : unit event = SyncVar.iGetEvt (SyncVar.iVar ())

(* cmltopo: allow unused-channel *)
val spare : int chan = channel ()
val other : int chan = channel () (* cmltopo: allow same-thread, unused-channel *)
val given : int chan = channel ()
val _ = Mystery.take given (* cmltopo: allow unknown-name *)
val _ = recv given
