(* How many threads wait in which way, and which of them can never go on.

   Only counts and weak pointers are kept, so the collector frees a thread that nothing can wake.
   That is also how such a thread is told from one that was about to go on. *)
structure CmlTopoCensus :> sig
  datatype want =
    Offer of {origin : CmlTopoLedger.sort * int, direction : CmlTopoLedger.direction}
  | Other of string
  (* `spawn` and `site` are where the thread was started and where it waits. *)
  type stance = {spawn : int, isMain : bool, site : int, wants : want list}

  (* One thread's entry, which only that thread may hold. *)
  type presence
  val enter : unit -> presence
  val wait : presence * stance -> unit
  val wake : presence -> unit

  val reset : unit -> unit
  (* Tells which threads can never go on, while others still can. Only the first call counts. *)
  val close : unit -> unit

  val waiting : unit -> (stance * int) list
  (* Those that `close` has found. Without it, no thread can move, and they are all. *)
  val lost : unit -> (stance * int) list
end = struct
  structure Weak = SMLofNJ.Weak

  datatype want =
    Offer of {origin : CmlTopoLedger.sort * int, direction : CmlTopoLedger.direction}
  | Other of string
  type stance = {spawn : int, isMain : bool, site : int, wants : want list}
  type tally = {stance : stance, threads : int ref, reachable : int ref}
  type presence = tally option ref

  fun add (count, change) = count := !count + change

  val tallies : tally list array = Array.array (CmlTopoTrace.sites, [])

  fun tallyOf (stance as {site, ...} : stance) =
    case List.find (fn tally => #stance tally = stance) (Array.sub (tallies, site)) of
      SOME tally => tally
    | NONE =>
        let val tally = {stance = stance, threads = ref 0, reachable = ref 0}
        in Array.update (tallies, site, tally :: Array.sub (tallies, site)); tally end

  fun wake (presence : presence) =
    case !presence of
      SOME {threads, ...} => (add (threads, ~1); presence := NONE)
    | NONE => ()

  fun wait (presence, stance) =
    let val tally = tallyOf stance
    in wake presence; presence := SOME tally; add (#threads tally, 1) end

  (* Pruned in place and behind its head, so that a preempted pruning loses no thread. *)
  datatype roll = End | Entry of presence Weak.weak * roll ref
  val roll = ref End

  val leastBetweenPrunings = 1000
  val untilPruning = ref leastBetweenPrunings

  fun prune (ref End, kept) = untilPruning := kept + leastBetweenPrunings
    | prune (link as ref (Entry (presence, rest)), kept) =
        if isSome (Weak.strong presence) then prune (rest, kept + 1)
        else (link := !rest; prune (link, kept))

  fun enter () : presence =
    let
      val presence = ref NONE
      val (weak, rest) = (Weak.weak presence, ref End)
    in
      rest := !roll;
      roll := Entry (weak, rest);
      add (untilPruning, ~1);
      if !untilPruning = 0 then prune (rest, 0) else ();
      presence
    end

  fun counted (count : tally -> int) =
    let fun entry tally = if count tally > 0 then SOME (#stance tally, count tally) else NONE
    in Array.foldr (fn (some, rest) => List.mapPartial entry (rev some) @ rest) [] tallies end

  fun waiting () = counted (! o #threads)

  val found : (stance * int) list option ref = ref NONE

  fun reset () = (Array.modify (fn _ => []) tallies; found := NONE)

  fun markReachable End = ()
    | markReachable (Entry (presence, rest)) =
        (case Weak.strong presence of
           SOME (ref (SOME {reachable, ...} : tally option)) => add (reachable, 1)
         | _ => ();
         markReachable (!rest))

  val allGenerations = 10

  fun unreachable () =
    if null (waiting ()) then []
    else
      (SMLofNJ.Internals.GC.doGC allGenerations;
       markReachable (!roll);
       counted (fn {threads, reachable, ...} => !threads - !reachable))

  (* The signals that would let another thread run, or close again. *)
  val interruptions = Signals.MASK [Signals.sigALRM, Signals.sigINT, Signals.sigTERM]

  fun close () =
    (Signals.maskSignals interruptions;
     if isSome (!found) then () else found := SOME (unreachable ());
     Signals.unmaskSignals interruptions)

  fun lost () = case !found of SOME some => some | NONE => waiting ()
end
