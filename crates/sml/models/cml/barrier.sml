(* CML never takes an enrollment out of the state `Waiting`, so a second wait fails, and resigning
   does not lower the count. A run does the same. The analysis also allows for a repaired CML. *)
structure Barrier : BARRIER = struct
  datatype status = Enrolled | Waiting | Resigned

  (* Taking `members` locks the barrier. Each thread that waits has a buffer for its wake-up. *)
  val barrier = fn update => fn initial =>
    let val members = Prim.buffer ()
    in Prim.put (members, (0, [])); {update = update, state = ref initial, members = members} end

  val enroll = fn (barrier as {members, ...}) =>
    let val (count, sleepers) = SyncVar.mTake members
    in Prim.put (members, (count + 1, sleepers)); (barrier, ref Enrolled) end

  val release = fn ({update, state, members}, count, sleepers) =>
    let
      val outcome =
        (state := update (!state); let val new = !state in fn () => new end)
        handle failure => (fn () => raise failure)
    in
      app (fn sleeper => Prim.put (sleeper, outcome)) sleepers;
      Prim.put (members, (count, []));
      outcome ()
    end

  val arrive = fn (barrier as {members, ...}) =>
    let val (count, sleepers) = SyncVar.mTake members
    in
      if length sleepers + 1 = count then release (barrier, count, sleepers)
      else
        let val wakeUp = Prim.buffer ()
        in Prim.put (members, (count, wakeUp :: sleepers)); SyncVar.mTake wakeUp () end
    end

  val wait = fn (barrier, status) =>
    (case !status of
       Enrolled => status := Waiting
     | Waiting => if Model'.asHere () then raise Fail "multiple barrier waits" else ()
     | Resigned => raise Fail "barrier wait after resignation";
     arrive barrier)

  val resign = fn (_, status) =>
    (case !status of
       Waiting => if Model'.asHere () then raise Fail "resign while waiting" else ()
     | _ => ();
     status := Resigned)

  val value = fn ({state, ...}, _) => !state
end
