(* What each thread is doing. *)
structure CmlTopoThreads : sig
  type offer = CmlTopoLedger.channel * CmlTopoLedger.direction
  (* A sync, with what its guards have given so far. `others` names events without an offer. *)
  type gathering =
    {site : int, manner : CmlTopoLedger.manner, offers : offer list, others : string list}
  type thread

  val self : unit -> thread
  val lineage : thread -> CmlTopoLineage.thread
  val gathering : thread -> gathering option ref

  (* The site of the operation that the thread is about to call. *)
  val setSite : thread * int -> unit
  val takeSite : thread -> int

  val wait : thread * int * offer list * string list -> unit
  val wake : thread -> unit
  val failedPut : thread * int -> unit

  (* Lets the seed decide whether other threads go first. *)
  val vary : unit -> unit

  (* Makes the body of a child that the calling thread spawns at the site. *)
  val child : int * ('a -> unit) -> 'a -> unit
  val finish : unit -> unit

  val beginSession : unit -> unit
  (* Makes the calling thread the main one while it runs the function. *)
  val asMain : int -> ('a -> 'b) -> 'a -> 'b
  val mainWaits : unit -> bool
end = struct
  structure Census = CmlTopoCensus
  structure Ledger = CmlTopoLedger
  structure Lineage = CmlTopoLineage

  type offer = Ledger.channel * Ledger.direction
  type gathering = {site : int, manner : Ledger.manner, offers : offer list, others : string list}
  type thread =
    {lineage : Lineage.thread, spawn : int, presence : Census.presence, site : int ref,
     gathering : gathering option ref, failedPut : int ref}

  fun new (lineage, spawn) : thread =
    {lineage = lineage, spawn = spawn, presence = Census.enter (), site = ref 0,
     gathering = ref NONE, failedPut = ref 0}

  val topLevel = new (Lineage.root, 0)

  (* A thread that a library started counts as a child of the top level. So it is for the main
     thread and the cleaners, and of the others the analysis assumes no order at all. *)
  val {getFn = current, setFn = become, clrFn = forget, ...} =
    CML.newThreadProp (fn () => new (Lineage.spawn Lineage.root, 0))

  fun self () = if RunCML.isRunning () then current () else topLevel
  fun lineage (thread : thread) = #lineage thread
  fun gathering (thread : thread) = #gathering thread

  fun setSite (thread : thread, site) = #site thread := site
  fun takeSite ({site, ...} : thread) = !site before site := 0
  fun failedPut (thread : thread, site) = #failedPut thread := site

  val main : thread option ref = ref NONE
  fun isMain (thread : thread) = Option.map #site (!main) = SOME (#site thread)

  fun wait (thread : thread, site, offers, others) =
    let
      fun wantOf (channel, direction) =
        Census.Offer {origin = Ledger.origin channel, direction = direction}
      fun addNew (want : Census.want, wants) =
        if List.exists (fn known => known = want) wants then wants else want :: wants
      val wants = foldl addNew [] (map Census.Other others @ map wantOf offers)
    in
      Census.wait
        (#presence thread,
         {spawn = #spawn thread, isMain = isMain thread, site = site, wants = wants})
    end

  fun wake (thread : thread) = Census.wake (#presence thread)

  val random = ref (Word.fromInt CmlTopoSettings.seed)

  fun vary () =
    if CmlTopoSettings.seed = 0 orelse not (RunCML.isRunning ()) then ()
    else
      (random := !random * 0w1103515245 + 0w12345;
       if Word.andb (!random, 0wx10000000) = 0w0 then () else (CML.yield (); vary ()))

  (* CML may hold on to a thread that has ended, and with it to its properties. *)
  fun finish () =
    let val thread = self ()
    in wake thread; if isMain thread then main := NONE else (); forget () end

  (* The exception goes on to the handler of CML, which may be that of TraceCML. *)
  fun die failure =
    let val {spawn, failedPut, ...} = self ()
    in
      CmlTopoEndings.uncaught {spawn = spawn, failedPut = !failedPut, failure = failure};
      finish ();
      raise failure
    end

  fun child (site, body) =
    let
      val parent = self ()
      val thread = new (Lineage.spawn (lineage parent), site)
    in
      wake parent;
      fn argument =>
        (become thread; vary (); (body argument handle failure => die failure); finish ())
    end

  fun beginSession () = (Census.reset (); main := NONE; CmlTopoTrace.write [["start"]])

  fun asMain site body argument =
    let fun abandon failure = (CmlTopoEndings.abandoned (site, failure); finish (); raise failure)
    in
      main := SOME (self ());
      (body argument handle failure => abandon failure) before finish ()
    end

  fun mainWaits () = isSome (!main)
end
