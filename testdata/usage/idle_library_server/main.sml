structure Main = struct
  val _ = RunCML.doit (fn () => TextIO.print (#title (Toolkit.connect ())), NONE)
end
