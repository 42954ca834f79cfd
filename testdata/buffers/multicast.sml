open Multicast
fun start f = ignore (CML.spawn f)

val news = mChannel () (* expect: fan-out *)
val (early, late) = (port news, port news)
val _ = start (fn () => ignore (recv early))
val _ = (multicast (news, 1); multicast (news, 2); CML.sync (recvEvt late))

val alarm = mChannel () (* expect: one-shot *)
val bell = port alarm
val _ = (multicast (alarm, ()); recv (copy bell))

val votes = mChannel () (* expect: fan-in *)
val count = port votes
val _ = List.app (fn n => start (fn () => multicast (votes, n))) [1, 2]
val _ = recv count + recv count

val diary = mChannel () (* expect: one-to-one *)
val reader = port diary
val _ = (multicast (diary, 1); multicast (diary, 2); recv reader; recv reader)
