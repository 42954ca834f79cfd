(* Sessions of CML, with a record of how each one ends. *)
structure CmlTopoRunCML = struct
  open RunCML

  local
    structure Threads = CmlTopoThreads

    datatype request = NoRequest | Shutdown | Interrupt
    val request = ref NoRequest

    (* Does `action` when the signal comes, and then what was to be done. Returns the latter. *)
    fun precede (signal, action) =
      let
        fun replace next =
          Signals.setHandler (signal, Signals.HANDLER (fn state => (action (); next state)))
      in
        case Signals.inqHandler signal of
          Signals.HANDLER handler => replace handler
        | Signals.DEFAULT => replace (fn _ => Posix.Process.exit 0w1)
        | Signals.IGNORE => Signals.IGNORE
      end

    fun begin () =
      (request := NoRequest;
       Threads.beginSession ();
       precede (Signals.sigTERM, fn () => Threads.endSession "stopped"))

    (* CML sets its own handler of interrupts after `begin`. *)
    fun asMain site main argument =
      (ignore (precede (Signals.sigINT, fn () => request := Interrupt));
       Threads.asMain site main argument)

    (* Unasked, CML ends a session only when no thread can move. *)
    fun ending () =
      case !request of
        Interrupt => "stopped"
      | Shutdown => "shutdown"
      | NoRequest => if Threads.mainWaits () then "deadlock" else "idle"
  in
    fun leaving operation status = (request := Shutdown; operation status)
    fun shutdown status = leaving RunCML.shutdown status

    fun doit (main, quantum) =
      let val site = Threads.takeSite (Threads.self ())
      in
        if isRunning () then RunCML.doit (main, quantum)
        else
          let
            val onTermination = begin ()
            val status = RunCML.doit (asMain site main, quantum)
          in
            ignore (Signals.setHandler (Signals.sigTERM, onTermination));
            Threads.endSession (if OS.Process.isSuccess status then "shutdown" else ending ());
            status
          end
      end

    fun export (file, main, quantum) =
      let
        val site = Threads.takeSite (Threads.self ())
        fun start commandLine =
          (ignore (begin ());
           ignore (addCleaner ("cmltopo", [AtExit], fn _ => Threads.endSession (ending ())));
           asMain site main commandLine before request := Shutdown)
      in RunCML.exportFn (file, start, quantum) end

    fun runInPlace (_ : string, main, quantum) =
      let
        val commandLine = (CommandLine.name (), CommandLine.arguments ())
        fun start () = shutdown (main commandLine)
        val status = doit (start, quantum)
      in Posix.Process.exit (if OS.Process.isSuccess status then 0w0 else 0w1) end

    val exportFn = if CmlTopoSettings.runsExports then runInPlace else export

    fun logChannel (name, CmlTopoChannels.Chan (_, real)) = RunCML.logChannel (name, real)
  end
end
