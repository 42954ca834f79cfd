(* The structures of CML that mention channels, over the channels of the runtime. *)

structure CML = CmlTopo.CML
structure RunCML = CmlTopo.RunCML

structure TextIO = struct
  open TextIO

  fun openChanIn (channel : string CmlTopo.CML.chan) : instream =
    TextIO.openChanIn (CmlTopo.toReal channel)

  fun openChanOut (channel : string CmlTopo.CML.chan) : outstream =
    TextIO.openChanOut (CmlTopo.toReal channel)
end
