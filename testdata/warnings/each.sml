open CML
fun start f = ignore (spawn f)

val deaf : int chan = channel ()
val _ = spawn (fn () => send (deaf, 1)) (* warn: unreceived-send *)

val mute : int chan = channel ()
val _ = spawn (fn () => ignore (recv mute)) (* warn: unsent-receive *)

val idle : int chan = channel () (* warn: unused-channel *)

val _ = spawn (fn () =>
  let val own = channel () (* warn: same-thread *)
  in send (own, 1); ignore (recv own) end)

val handed : int chan = channel () (* warn: same-thread *)
fun put c = send (c, 1)
fun get c = recv c
val _ = spawn (fn () => (put handed; ignore (get handed)))

fun both () =
  let val c = channel () (* warn: same-thread *)
  in select [sendEvt (c, ()), recvEvt c] end
val _ = (spawn both, spawn both)

fun ask () =
  let val reply = channel ()
  in
    start (fn () => send (reply, 1));
    recv reply;
    ignore (recv reply) (* warn: second-receive *)
  end
val _ = (spawn ask, spawn ask)

val once : int chan = channel ()
fun take c = recv c
val _ = spawn (fn () => send (once, 1))
val _ = spawn (fn () =>
  (take once;
   ignore (take once))) (* warn: second-receive *)

val left : int chan = channel ()
val right : int chan = channel ()
val _ = spawn (fn () => ignore (select [recvEvt left, recvEvt right])) (* warn: unsent-receive unsent-receive *)

(* One site serves a channel that has a partner and one that has none. *)
val asks : int chan chan = channel ()
val (served, starved) = (channel (), channel ())
fun listen () = (spawnc (fn c => ignore (recv c)) (recv asks); listen ()) (* warn: unsent-receive *)
val _ = (spawn listen; send (asks, served); send (asks, starved); send (served, 1))

val single = Mailbox.mailbox ()
val _ = Mailbox.send (single, ())
val _ = spawn (fn () => (Mailbox.recv single; Mailbox.recv single)) (* warn: second-receive *)

val _ = sync (timeOutEvt (Time.fromSeconds 1))
