(* What each thread is doing, and where the threads wait when a session of CML ends. *)
structure CmlTopoThreads : sig
  (* A sync whose guards are running. *)
  type gathering =
    {site : int, manner : CmlTopoLedger.manner,
     offers : (CmlTopoLedger.channel * CmlTopoLedger.direction) list}
  type thread

  val self : unit -> thread
  val lineage : thread -> CmlTopoLineage.thread
  val gathering : thread -> gathering option ref

  (* The site of the operation that the thread is about to call. *)
  val setSite : thread * int -> unit
  val takeSite : thread -> int

  val wait : thread * int -> unit
  val wake : thread -> unit

  (* Lets the seed decide whether other threads go first. *)
  val vary : unit -> unit

  (* Makes the body of a child of the calling thread. *)
  val child : ('a -> unit) -> 'a -> unit
  val finish : unit -> unit

  val beginSession : unit -> unit
  (* Makes the calling thread the main one while it runs the function. *)
  val asMain : int -> ('a -> 'b) -> 'a -> 'b
  val mainWaits : unit -> bool
  (* Writes where the threads wait, and how the session has ended. *)
  val endSession : string -> unit
end = struct
  structure Lineage = CmlTopoLineage

  type gathering =
    {site : int, manner : CmlTopoLedger.manner,
     offers : (CmlTopoLedger.channel * CmlTopoLedger.direction) list}
  type thread =
    {lineage : Lineage.thread, site : int ref, gathering : gathering option ref,
     waitsAt : int option ref}

  fun new lineage : thread =
    {lineage = lineage, site = ref 0, gathering = ref NONE, waitsAt = ref NONE}

  val topLevel = new Lineage.root

  (* A thread that a library started counts as a child of the top level. So it is for the main
     thread and the cleaners, and of the others the analysis assumes no order at all. *)
  val {getFn = current, setFn = become, clrFn = forget, ...} =
    CML.newThreadProp (fn () => new (Lineage.spawn Lineage.root))

  fun self () = if RunCML.isRunning () then current () else topLevel
  fun lineage (thread : thread) = #lineage thread
  fun gathering (thread : thread) = #gathering thread

  fun setSite (thread : thread, site) = #site thread := site
  fun takeSite ({site, ...} : thread) = !site before site := 0

  (* Only counts are kept, so that the collector can still free a thread that waits for ever. *)
  val waiting = Vector.tabulate (CmlTopoTrace.sites, fn _ => ref 0)
  fun add (count, change) = count := !count + change

  fun wake ({waitsAt, ...} : thread) =
    case !waitsAt of
      SOME site => (waitsAt := NONE; add (Vector.sub (waiting, site), ~1))
    | NONE => ()

  fun wait (thread : thread, site) =
    (wake thread; #waitsAt thread := SOME site; add (Vector.sub (waiting, site), 1))

  val random = ref (Word.fromInt CmlTopoSettings.seed)

  fun vary () =
    if CmlTopoSettings.seed = 0 orelse not (RunCML.isRunning ()) then ()
    else
      (random := !random * 0w1103515245 + 0w12345;
       if Word.andb (!random, 0wx10000000) = 0w0 then () else (CML.yield (); vary ()))

  val main : thread option ref = ref NONE

  (* CML may hold on to a thread that has ended, and with it to its properties. *)
  fun finish () =
    let val thread = self ()
    in
      wake thread;
      if Option.map #site (!main) = SOME (#site thread) then main := NONE else ();
      forget ()
    end

  fun child body =
    let
      val parent = self ()
      val thread = new (Lineage.spawn (lineage parent))
    in
      wake parent;
      fn argument =>
        (become thread;
         vary ();
         (body argument handle failure => (finish (); raise failure));
         finish ())
    end

  fun beginSession () =
    (Vector.app (fn count => count := 0) waiting;
     main := NONE;
     CmlTopoTrace.write [["start"]])

  fun asMain site body argument =
    let
      fun die failure =
        CmlTopoTrace.write [["abandoned", CmlTopoTrace.place site, exnName failure]]
    in
      main := SOME (self ());
      (body argument handle failure => (die failure; finish (); raise failure)) before finish ()
    end

  fun mainWaits () = isSome (!main)

  fun endSession how =
    let
      val mainSite = Option.mapPartial (! o #waitsAt) (!main)
      fun record (site, ref count, rest) =
        if count <= 0 then rest
        else
          ["waiting", CmlTopoTrace.place site, Int.toString count,
           if mainSite = SOME site then "main" else "others"] :: rest
    in CmlTopoTrace.write (Vector.foldri record [["end", how]] waiting) end
end
