(* A channel is the list of its ports, and a port a queue. Taking the list locks the channel. *)
structure Multicast = struct
  val mChannel = fn () => SyncVar.mVarInit []
  local
    val join = fn (ports, fill) =>
      let val (others, queue) = (SyncVar.mTake ports, Mailbox.mailbox ())
      in fill queue; Prim.put (ports, queue :: others); (ports, queue) end
  in
    val port = fn ports => join (ports, ignore)
    val copy = fn (ports, original) =>
      let
        fun waiting () = case Mailbox.recvPoll original of SOME message => message :: waiting () | NONE => []
        fun fill queue = app (fn message => (Mailbox.send (original, message); Mailbox.send (queue, message))) (waiting ())
      in join (ports, fill) end
  end
  val recvEvt = fn (_, queue) => Mailbox.recvEvt queue
  val recv = fn port => CML.sync (recvEvt port)
  val multicast = fn (ports, message) =>
    let val queues = SyncVar.mTake ports
    in app (fn queue => Mailbox.send (queue, message)) queues; Prim.put (ports, queues) end
end

structure SimpleRPC = struct
  val mkRPC_InOut = fn serve =>
    let
      val calls = Mailbox.mailbox ()
      fun call argument = let val answer = Mailbox.mailbox () in Mailbox.send (calls, (argument, answer)); Mailbox.recv answer end
      fun entryEvt state =
        CML.wrap (Mailbox.recvEvt calls, fn (argument, answer) =>
          let val (result, next) = serve (argument, state) in Mailbox.send (answer, result); next end)
    in {call = call, entryEvt = entryEvt} end
  val mkRPC_In = fn serve => mkRPC_InOut (fn both => (serve both, ()))
  val mkRPC_Out = fn serve => let val {call, entryEvt} = mkRPC_InOut (serve o #1) in {call = call, entryEvt = entryEvt ()} end
  val mkRPC = fn serve => mkRPC_Out (fn argument => (serve argument, ()))
end

(* A module is its name. Tracing is off in a run, and may be on for the analysis. *)
structure TraceCML = struct
  datatype trace_to = TraceToOut | TraceToErr | TraceToNull | TraceToFile of string | TraceToStream of TextIO.outstream
  exception NoSuchModule
  val traceRoot = "/"
  val watcher = "/ThreadWatcher/"
  val traceModule = fn (parent, name) => parent ^ name ^ "/"
  val nameOf = Model'.identity
  val moduleOf = Model'.missing "TraceCML.moduleOf"
  val status = Model'.missing "TraceCML.status"
  val traceOn = Model'.missing "TraceCML.traceOn"
  val traceOnly = Model'.missing "TraceCML.traceOnly"
  val traceOff = ignore
  val setTraceFile = ignore
  val amTracing = fn _ => 0 = 1
  val trace = fn (module, message) => if amTracing module then ignore (message ()) else ()
  val watch = ignore
  val unwatch = ignore
end
