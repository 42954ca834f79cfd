(* An ml-build program: nothing calls `Main.main`, and it makes no channel.
   Run, it blocks for ever. `check` and `run` must refuse it and suggest `--entry Main.main`. *)
structure Main = struct
  fun wait () = SyncVar.iGet (SyncVar.iVar () : unit SyncVar.ivar)
  fun main (_ : string, _ : string list) = RunCML.doit (wait, NONE)
end
