(* A server or a worker that does not answer on some path, and near misses that do. *)
open CML
exception Refused
datatype request = Add of int | Get of int * int chan

fun ask (requests, key) = let val reply = channel ()
  in send (requests, Get (key, reply)); recv reply end

fun forgetsBranch () = let
  val requests = channel ()
  fun serve () = case recv requests of
      Add _ => serve ()
    | Get (0, _) => serve ()
    | Get (key, reply) => (send (reply, key); serve ())
  val reply = channel ()
  in spawn serve; send (requests, Get (1, reply)); recv reply end (* warn: unanswered-request *)

fun swallowsException () = let
  val requests = channel ()
  fun look key = if key > 3 then raise Refused else key
  fun answer (key, reply) = SyncVar.iPut (reply, look key)
  fun serve () = (select [wrap (recvEvt requests, answer)] handle Refused => (); serve ())
  val reply = SyncVar.iVar ()
  in spawn serve; send (requests, (5, reply)); SyncVar.iGet reply end (* warn: unanswered-request *)

fun readsField () = let
  val requests : {key : int, reply : int chan} chan = channel ()
  fun serve () = let val request = recv requests
    in if #key request > 0 then send (#reply request, 1) else (); serve () end
  val reply = channel ()
  in spawn serve; send (requests, {key = 0, reply = reply}); recv reply end (* warn: unanswered-request *)

fun workerGivesUp n = let val result = channel ()
  in spawn (fn () => if n > 0 then send (result, n) else ()); recv result end (* warn: unanswered-request *)

fun parks () = let
  val requests = channel ()
  fun serve waiting = case recv requests of
      Add n => (app (fn reply => send (reply, n)) waiting; serve [])
    | Get (0, reply) => serve (reply :: waiting)
    | Get (key, reply) => (spawn (fn () => send (reply, key div 2)); serve waiting)
  in spawn (fn () => serve []); spawn (fn () => send (requests, Add 1)); ask (requests, 1) end

fun forwards () = let
  val (front, back) = (channel (), channel ())
  fun relay () = case recv front of
      whole as Get (key, reply) => (if key = 0 then send (reply, 0) else send (back, whole); relay ())
    | Add _ => relay ()
  fun serve () = case recv back of Get (key, reply) => (send (reply, key); serve ()) | _ => serve ()
  in spawn relay; spawn serve; ask (front, 1) end

fun apologizes () = let
  val requests = channel ()
  fun look key = if key > 3 then raise Refused else key
  fun serve () = let val (key, reply) = recv requests
    in (send (reply, look key) handle Refused => send (reply, 0)); serve () end
  val reply = channel ()
  in spawn serve; send (requests, (5, reply)); recv reply end

fun halves n = let val result = channel ()
  in spawn (fn () => send (result, n div 2)); recv result end

fun answersList () = let val result = channel ()
  in spawn (fn () => app (fn reply => send (reply, 1)) [result]); recv result end

fun answersWithSum () = let
  val result = channel ()
  fun go (_, []) = () | go (sum, reply :: rest) = (send (reply, sum); go (sum + 1, rest))
  in spawn (fn () => go (0, [result])); recv result end

fun searchesInVain () = let
  val result = channel ()
  fun find [] = () | find (n :: rest) = if n > 5 then send (result, n) else find rest
  in spawn (fn () => find [1, 2]); recv result end (* warn: unanswered-request *)

fun main () =
  app (fn f => ignore (spawn (ignore o f)))
    [forgetsBranch, swallowsException, readsField, fn () => workerGivesUp 0, parks, forwards,
     apologizes, fn () => halves 4, answersList, answersWithSum, searchesInVain]
val _ = RunCML.doit (main, NONE)
