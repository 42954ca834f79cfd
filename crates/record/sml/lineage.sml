(* Places in the spawn tree, and the order of control paths by prefix. *)
structure CmlTopoLineage :> sig
  type thread
  (* Where a thread stood once. *)
  type path

  val root : thread
  val spawn : thread -> thread
  val here : thread -> path
  val isOwn : path * thread -> bool
  (* Whether the path is a prefix of the one at which the thread stands now. *)
  val leadsTo : path * thread -> bool
end = struct
  structure Weak = SMLofNJ.Weak

  type name = unit ref
  type path = {name : name, spawns : IntInf.int}

  (* An ancestor matters only while it lives or a channel keeps one of its paths. The others are
     dropped, so a line of threads of which each spawns the next needs no more memory than one. *)
  type ancestor = {name : name Weak.weak, spawns : IntInf.int}
  type ancestry = {nearestFirst : ancestor list, untilPruning : int}
  type thread = {name : name, spawns : IntInf.int ref, ancestry : ancestry ref}

  val leastBetweenPrunings = 64

  fun new ancestry : thread = {name = ref (), spawns = ref 0, ancestry = ref ancestry}
  val root = new {nearestFirst = [], untilPruning = leastBetweenPrunings}

  fun pruned (ancestors : ancestor list) : ancestry =
    let val needed = List.filter (isSome o Weak.strong o #name) ancestors
    in {nearestFirst = needed, untilPruning = length needed + leastBetweenPrunings} end

  fun spawn ({name, spawns, ancestry} : thread) =
    let
      val () =
        if #untilPruning (!ancestry) = 0 then ancestry := pruned (#nearestFirst (!ancestry)) else ()
      val {nearestFirst, untilPruning} = !ancestry
      val parent = {name = Weak.weak name, spawns = !spawns}
    in
      spawns := !spawns + 1;
      new {nearestFirst = parent :: nearestFirst, untilPruning = untilPruning - 1}
    end

  fun here ({name, spawns, ...} : thread) = {name = name, spawns = !spawns}

  fun isOwn (path : path, thread : thread) = #name path = #name thread

  fun leadsTo (path : path, thread : thread) =
    let
      fun spawnedLater ({name, spawns} : ancestor) =
        Weak.strong name = SOME (#name path) andalso spawns >= #spawns path
      val ancestors = #nearestFirst (!(#ancestry thread))
    in isOwn (path, thread) orelse List.exists spawnedLater ancestors end
end
