(* Every thread starts through one large wrapper. Each server still has a thread of its own. *)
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

(* Both requests carry `ticks`, and only the one clock thread ever sends on it. *)
fun main () =
  let
    val requests : int CML.chan CML.chan = CML.channel () (* expect: one-to-one *)
    val ticks : int CML.chan = CML.channel () (* expect: one-to-one *)
    fun clock now = (CML.send (CML.recv requests, now); clock (now + 1))
    fun ask () = (CML.send (requests, ticks); CML.recv ticks)
  in
    Debug.spawnNamed ("clock", fn () => clock 0);
    Debug.spawnNamed ("greeter", fn () => TextIO.print "hello\n");
    Debug.spawnNamed ("idle", fn () => ());
    Debug.spawnNamed ("failing", fn () => raise Fail "at once");
    TextIO.print (Int.toString (ask () + ask ()) ^ "\n")
  end

val _ = RunCML.doit (main, NONE)
