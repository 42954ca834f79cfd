(* Each representation under a timer that ticks all the time. No message is lost or repeated. *)
open CML

val count = 200000
fun say text = TextIO.print (text ^ "\n")
fun repeat 0 _ = () | repeat n work = (work n; repeat (n - 1) work)

(* Work of varying length, so that the ticks fall everywhere. *)
fun dawdle n = ignore (List.tabulate (n mod 7, fn i => i))

fun oneToOne () =
  let
    val numbers = channel () (* expect: one-to-one *)
    (* The sending role passes to a child now and then. *)
    fun produce n =
      if n > count then ()
      else
        (dawdle n;
         if n mod 3 = 0 then sync (sendEvt (numbers, n)) else send (numbers, n);
         if n mod 100 = 0 then ignore (spawn (fn () => produce (n + 1))) else produce (n + 1))
    fun consume n =
      if n > count then "in order"
      else if (if n mod 5 = 0 then sync (recvEvt numbers) else recv numbers) <> n then "WRONG"
      else (dawdle (n div 3); consume (n + 1))
  in spawn (fn () => produce 1); say ("one-to-one: " ^ consume 1) end

fun fanIn () =
  let
    val numbers = channel () (* expect: fan-in *)
    val expected = Array.array (20, count div 20)
    fun produce who () = repeat (count div 20) (fn n => (dawdle n; send (numbers, (who, n))))
    fun consume 0 = "in order"
      | consume left =
          let val (who, n) = recv numbers
          in
            if Array.sub (expected, who) <> n then "WRONG"
            else (Array.update (expected, who, n - 1); dawdle left; consume (left - 1))
          end
  in List.tabulate (20, spawn o produce); say ("fan-in: " ^ consume count) end

fun fanOut () =
  let
    val numbers = channel () (* expect: fan-out *)
    val seen = Array.array (count, 0)
    fun consume () =
      case recv numbers of
        0 => ()
      | n => (Array.update (seen, n - 1, Array.sub (seen, n - 1) + 1); dawdle n; consume ())
    val consumers = List.tabulate (20, fn _ => spawn consume)
  in
    repeat count (fn n => (dawdle (n div 3); send (numbers, n)));
    repeat 20 (fn _ => send (numbers, 0));
    app (sync o joinEvt) consumers;
    say ("fan-out: " ^ (if Array.all (fn times => times = 1) seen then "once each" else "WRONG"))
  end

fun oneShot () =
  let
    val taken = ref 0
    fun race n =
      let
        val prize = channel () (* expect: one-shot *)
        val winner = SyncVar.iVar ()
        fun compete () = (dawdle n; SyncVar.iPut (winner, recv prize))
      in
        spawn (fn () => (if n mod 2 = 0 then yield () else (); send (prize, n)));
        spawn compete;
        spawn compete;
        if SyncVar.iGet winner = n then taken := !taken + 1 else ()
      end
    fun call n =
      let val reply = channel () (* expect: one-shot-to-one *)
      in
        spawn (fn () => (if n mod 2 = 0 then yield () else dawdle n; send (reply, n)));
        if recv reply = n then taken := !taken + 1 else ()
      end
  in repeat count race; repeat count call; say ("one-shot: " ^ Int.toString (!taken)) end

fun main () =
  let
    (* It never blocks, so the others run only if preemption works. *)
    fun spin n : unit = (dawdle n; spin ((n + 1) mod 7))
  in
    spawn (fn () => spin 0);
    oneToOne (); fanIn (); fanOut (); oneShot ();
    RunCML.shutdown OS.Process.success
  end

val _ = RunCML.doit (main, SOME (Time.fromMicroseconds 100))
