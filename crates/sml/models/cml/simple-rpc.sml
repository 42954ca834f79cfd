signature SIMPLE_RPC = sig
  type 'a event = 'a CML.event
  val mkRPC : ('a -> 'b) -> {call : 'a -> 'b, entryEvt : unit event}
  val mkRPC_In : ('a * 'c -> 'b) -> {call : 'a -> 'b, entryEvt : 'c -> unit event}
  val mkRPC_Out : ('a -> 'b * 'c) -> {call : 'a -> 'b, entryEvt : 'c event}
  val mkRPC_InOut : ('a * 'c -> 'b * 'd) -> {call : 'a -> 'b, entryEvt : 'c -> 'd event}
end

structure SimpleRPC : SIMPLE_RPC = struct
  val mkRPC_InOut = fn serve =>
    let
      val calls = Prim.buffer ()
      fun call argument =
        let val answer = Prim.buffer ()
        in Mailbox.send (calls, (argument, answer)); Mailbox.recv answer end
      fun entryEvt state =
        CML.wrap (Mailbox.recvEvt calls, fn (argument, answer) =>
          let val (result, next) = serve (argument, state)
          in Mailbox.send (answer, result); next end)
    in {call = call, entryEvt = entryEvt} end

  val mkRPC_In = fn serve => mkRPC_InOut (fn both => (serve both, ()))
  val mkRPC_Out = fn serve =>
    let val {call, entryEvt} = mkRPC_InOut (serve o #1)
    in {call = call, entryEvt = entryEvt ()} end
  val mkRPC = fn serve => mkRPC_Out (fn argument => (serve argument, ()))
end
