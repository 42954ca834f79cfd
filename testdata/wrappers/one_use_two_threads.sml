(* One use of the wrapper that runs twice, and two uses with one function, start two threads. *)
structure Debug = struct
  val spawns = TraceCML.traceModule (TraceCML.traceRoot, "spawns")

  fun log (name, thread, words) =
    TraceCML.trace (spawns, fn () => name :: CML.tidToString thread :: words)

  fun spawnNamed (name, work) =
    let
      fun watched () =
        let val self = CML.getTid ()
        in
          TraceCML.watch (name, self);
          TraceCML.trace (spawns, fn () => [name, CML.tidToString self, " starts\n"]);
          work ();
          log (name, self, [" has done its work\n"]);
          TraceCML.trace (spawns, fn () => [name, CML.tidToString self, " ends\n"]);
          TraceCML.unwatch self
        end
        handle Fail text => log (name, CML.getTid (), [" fails: ", text])
             | Div => TraceCML.trace (spawns, fn () => [name, " divides by zero\n"])
             | Empty => TraceCML.trace (spawns, fn () => [name, " has no work left\n"])
             | other => TraceCML.trace (spawns, fn () => [name, " raises ", exnMessage other])
    in ignore (CML.spawn watched) end
end

fun clock requests () = CML.send (CML.recv requests, 0)
fun askTwice (requests, ticks) =
  (CML.send (requests, ticks); CML.send (requests, ticks); CML.recv ticks + CML.recv ticks)

fun main () =
  let
    val toLooped : int CML.chan CML.chan = CML.channel () (* expect: fan-out *)
    val fromLooped : int CML.chan = CML.channel () (* expect: fan-in *)
    val toTwins : int CML.chan CML.chan = CML.channel () (* expect: fan-out *)
    val fromTwins : int CML.chan = CML.channel () (* expect: fan-in *)
    fun twin () = CML.send (CML.recv toTwins, 0)
  in
    app (fn name => Debug.spawnNamed (name, clock toLooped)) ["first", "second"];
    Debug.spawnNamed ("left", twin);
    Debug.spawnNamed ("right", twin);
    ignore (askTwice (toLooped, fromLooped) + askTwice (toTwins, fromTwins))
  end

val _ = RunCML.doit (main, NONE)
