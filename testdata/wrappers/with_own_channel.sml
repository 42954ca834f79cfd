(* A large wrapper that makes a channel, and a thin function around it, are copied too. *)
structure Debug = struct
  val spawns = TraceCML.traceModule (TraceCML.traceRoot, "spawns")

  fun log (name, thread, words) =
    TraceCML.trace (spawns, fn () => name :: CML.tidToString thread :: words)

  fun spawnNamed (name, work) =
    let
      val started : unit CML.chan = CML.channel () (* expect: one-shot *)
      fun watched () =
        let val self = CML.getTid ()
        in
          TraceCML.watch (name, self);
          TraceCML.trace (spawns, fn () => [name, CML.tidToString self, " starts\n"]);
          CML.send (started, ());
          work ();
          log (name, self, [" has done its work\n"]);
          TraceCML.trace (spawns, fn () => [name, CML.tidToString self, " ends\n"]);
          TraceCML.unwatch self
        end
        handle Fail text => log (name, CML.getTid (), [" fails: ", text])
             | Div => TraceCML.trace (spawns, fn () => [name, " divides by zero\n"])
             | Empty => TraceCML.trace (spawns, fn () => [name, " has no work left\n"])
             | other => TraceCML.trace (spawns, fn () => [name, " raises ", exnMessage other])
    in ignore (CML.spawn watched); CML.recv started end

  fun spawnDaemon work = spawnNamed ("daemon", work)
end

fun askTwice (requests, ticks) =
  (CML.send (requests, ticks); CML.send (requests, ticks); CML.recv ticks + CML.recv ticks)

fun main () =
  let
    val toClock : int CML.chan CML.chan = CML.channel () (* expect: one-to-one *)
    val fromClock : int CML.chan = CML.channel () (* expect: one-to-one *)
    val toTwins : int CML.chan CML.chan = CML.channel () (* expect: fan-out *)
    val fromTwins : int CML.chan = CML.channel () (* expect: fan-in *)
    fun clock () : unit = (CML.send (CML.recv toClock, 0); clock ())
    fun ask () = (CML.send (toClock, fromClock); CML.recv fromClock)
    fun twin () = CML.send (CML.recv toTwins, 0)
  in
    Debug.spawnDaemon clock;
    Debug.spawnDaemon twin;
    Debug.spawnNamed ("other twin", twin);
    ignore (ask () + ask () + askTwice (toTwins, fromTwins))
  end

val _ = RunCML.doit (main, NONE)
