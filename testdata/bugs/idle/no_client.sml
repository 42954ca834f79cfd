(* Servers of several shapes that never get a request. *)
datatype request = Get of int CML.chan | Put of int | Quit
fun cell (c, n) =
  case CML.recv c of
    Get reply => (CML.send (reply, n); cell (c, n))
  | Put m => cell (c, m)
  | Quit => ()
fun forever state step = forever (step state) step
fun empty (input, output) = full (input, output, CML.recv input)
and full (input, output, x : int) = (CML.send (output, x); empty (input, output))
fun runner jobs = let
  val running = ref true
  in while !running do (case Mailbox.recv jobs of SOME job => job () | NONE => running := false) end
fun slot (box, lock) = (print (SyncVar.mTake box); SyncVar.mSwap (lock, 1); slot (box, lock))
fun main () = let
  val (a, b, stop) = (CML.channel (), CML.channel (), SyncVar.iVar ())
  val port = Multicast.port (Multicast.mChannel ())
  fun either () = CML.select [CML.wrap (CML.recvEvt b, either), SyncVar.iGetEvt stop]
  in
    List.app (ignore o CML.spawn) [
      fn () => cell (CML.channel (), 0),
      fn () => forever 0 (fn sum => sum + CML.recv a),
      fn () => forever () (fn () => print (Multicast.recv port)),
      fn () => empty (CML.channel (), CML.channel ()),
      fn () => runner (Mailbox.mailbox ()),
      fn () => slot (SyncVar.mVar (), SyncVar.mVarInit 0),
      either]
  end
val _ = RunCML.doit (main, NONE)
