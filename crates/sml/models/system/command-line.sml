signature COMMAND_LINE = sig
  val name : unit -> string
  val arguments : unit -> string list
end

structure CommandLine : COMMAND_LINE = struct
  local
    val argument = fn rank => SOME (Prim.argument rank) handle _ => NONE
    fun from rank = case argument rank of SOME text => text :: from (rank + 1) | NONE => []
  in
    val name = fn () => getOpt (argument 0, "")
    val arguments = fn () => from 1
  end
end
