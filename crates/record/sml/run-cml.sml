(* Sessions of CML, with a record of how each one ends. *)
structure CmlTopoRunCML = struct
  open RunCML

  local
    structure Census = CmlTopoCensus
    structure Endings = CmlTopoEndings
    structure Threads = CmlTopoThreads

    datatype request = NoRequest | Shutdown | Interrupt
    val request = ref NoRequest

    (* The thread that a signal has interrupted, which could still wake others. *)
    val interrupted : unit SMLofNJ.Cont.cont option ref = ref NONE

    fun closeAt (_, _, resume) = (interrupted := SOME resume; Census.close (); interrupted := NONE)

    (* Does `action` when the signal comes, and then what was to be done. Returns the latter. *)
    fun precede (signal, action) =
      let
        fun replace next =
          Signals.setHandler
            (signal, Signals.HANDLER (fn state => (closeAt state; action (); next state)))
      in
        case Signals.inqHandler signal of
          Signals.HANDLER handler => replace handler
        | Signals.DEFAULT => replace (fn _ => Posix.Process.exit 0w1)
        | Signals.IGNORE => Signals.IGNORE
      end

    fun begin () =
      (request := NoRequest;
       Threads.beginSession ();
       precede (Signals.sigTERM, fn () => Endings.session "stopped"))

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

    fun requestShutdown () = (request := Shutdown; if isRunning () then Census.close () else ())

    (* A cleaner may wake threads, and CML does not wait for them. *)
    fun cleaning clean when =
      (if when = AtShutdown orelse when = AtExit then Census.close () else (); clean when)
  in
    fun leaving operation status = (requestShutdown (); operation status)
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
            Endings.session (if OS.Process.isSuccess status then "shutdown" else ending ());
            status
          end
      end

    fun export (file, main, quantum) =
      let
        val site = Threads.takeSite (Threads.self ())
        fun start commandLine =
          (ignore (begin ());
           ignore (addCleaner ("cmltopo", [AtExit], fn _ => Endings.session (ending ())));
           asMain site main commandLine before requestShutdown ())
      in RunCML.exportFn (file, start, quantum) end

    fun runInPlace (_ : string, main, quantum) =
      let
        val commandLine = (CommandLine.name (), CommandLine.arguments ())
        fun start () = shutdown (main commandLine)
        val status = doit (start, quantum)
      in Posix.Process.exit (if OS.Process.isSuccess status then 0w0 else 0w1) end

    val exportFn = if CmlTopoSettings.runsExports then runInPlace else export

    fun logChannel (name, CmlTopoChannels.Chan (_, real)) = RunCML.logChannel (name, real)
    fun logMailbox (name, CmlTopoBuffers.Mbox (_, real)) = RunCML.logMailbox (name, real)

    fun addCleaner (name, whens, clean) = RunCML.addCleaner (name, whens, cleaning clean)
    fun logServer (name, start, stop) =
      RunCML.logServer (name, start, fn () => (Census.close (); stop ()))
  end
end
