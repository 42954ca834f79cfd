(* What a copy sees in place of CML when none of its channels is specialized: CML itself. *)
structure CmlTopo = struct
  structure CML = CML
  structure RunCML = RunCML
  fun toReal (chan : 'a CML.chan) : 'a CML.chan = chan
end
