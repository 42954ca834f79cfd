signature OS_FILE_SYS = sig
  type dirstream
  val openDir : string -> dirstream
  val readDir : dirstream -> string option
  val rewindDir : dirstream -> unit
  val closeDir : dirstream -> unit

  val chDir : string -> unit
  val getDir : unit -> string
  val mkDir : string -> unit
  val rmDir : string -> unit
  val isDir : string -> bool
  val isLink : string -> bool
  val readLink : string -> string
  val fullPath : string -> string
  val realPath : string -> string
  val modTime : string -> Time.time
  val fileSize : string -> Position.int
  val setTime : string * Time.time option -> unit
  val remove : string -> unit
  val rename : {old : string, new : string} -> unit
  val tmpName : unit -> string

  datatype access_mode = A_READ | A_WRITE | A_EXEC
  val access : string * access_mode list -> bool

  eqtype file_id
  val fileId : string -> file_id
  val hash : file_id -> word
  val compare : file_id * file_id -> order
end

signature OS_PROCESS = sig
  eqtype status
  val success : status
  val failure : status
  val isSuccess : status -> bool
  val system : string -> status
  val atExit : (unit -> unit) -> unit
  val exit : status -> 'a
  val terminate : status -> 'a
  val getEnv : string -> string option
  val sleep : Time.time -> unit
  structure Optional' : sig val systemEvt : string -> status CML.event end
end

signature OS_IO = sig
  eqtype iodesc
  val hash : iodesc -> word
  val compare : iodesc * iodesc -> order

  eqtype iodesc_kind
  val kind : iodesc -> iodesc_kind
  structure Kind : sig
    val file : iodesc_kind and dir : iodesc_kind and symlink : iodesc_kind and tty : iodesc_kind
    val pipe : iodesc_kind and socket : iodesc_kind and device : iodesc_kind
  end

  eqtype poll_desc
  type poll_info
  exception Poll
  val pollDesc : iodesc -> poll_desc option
  val pollToIODesc : poll_desc -> iodesc
  val pollIn : poll_desc -> poll_desc
  val pollOut : poll_desc -> poll_desc
  val pollPri : poll_desc -> poll_desc
  val poll : poll_desc list * Time.time option -> poll_info list
  val isIn : poll_info -> bool
  val isOut : poll_info -> bool
  val isPri : poll_info -> bool
  val infoToPollDesc : poll_info -> poll_desc
  structure Optional' : sig val pollEvt : poll_desc list -> poll_info list CML.event end
end

signature OS = sig
  eqtype syserror
  exception SysErr of string * syserror option
  val errorMsg : syserror -> string
  val errorName : syserror -> string
  structure Optional' : sig val syserror : string -> syserror option end

  structure FileSys : OS_FILE_SYS
  structure Path : OS_PATH
  structure Process : OS_PROCESS
  structure IO : OS_IO
end

structure OS : OS = struct
  exception SysErr = Model'System.SysErr
  val errorMsg = Prim.errorMessage
  val errorName = Prim.errorName
  val syserror = fn name => case Prim.errorNamed name of 0 => NONE | code => SOME code

  structure Path = Model'Path

  structure FileSys = struct
    datatype access_mode = A_READ | A_WRITE | A_EXEC
    val failure' = fn any =>
      (Model'.mayRaise Path.Path; Model'.mayRaise Path.InvalidArc; Model'System.Calls.failure' any)
    val ask = fn call =>
      if Model'.asHere () then Model'System.ask call else failure' (Model'System.anyData ())
    val get = fn name => fn path => ask (name, path, 0)

    val onListing = fn (name, inC, listing) =>
      get name listing
      handle failure as SysErr (_, SOME code) =>
        raise if Prim.errorName code <> "badf" then failure
              else SysErr (Model'.join [inC, " on closed directory stream"], NONE)
    val openDir = fn path => get "openDir" path
    val readDir = fn listing =>
      case onListing ("readDir", "readdir", listing) of "" => NONE | name => SOME name
    val rewindDir = fn listing => ignore (onListing ("rewindDir", "rewinddir", listing))
    val closeDir = fn listing => ignore (get "closeDir" listing)

    val chDir = fn path => ignore (get "chDir" path)
    val getDir = fn () => get "getDir" "."
    val mkDir = fn path => ignore (get "mkDir" path)
    val rmDir = fn path => ignore (get "rmDir" path)
    val isDir = fn path => get "isDir" path = 1
    val isLink = fn path => get "isLink" path = 1
    val readLink = fn path => get "readLink" path
    val fullPath = fn path => get "fullPath" (if path = "" then "." else path)
    val realPath = fn path =>
      if String.isPrefix "/" path then fullPath path
      else Path.mkRelative {path = fullPath path, relativeTo = getDir ()}
    val modTime = fn path => Time.fromSeconds (get "modTime" path)
    val fileSize = fn path => Prim.int (64, get "fileSize" path)
    val setTime = fn (path, time) =>
      ignore (ask ("setTime", path, Time.toSeconds (getOpt (time, Time.now ()))))
    val remove = fn path => ignore (get "remove" path)
    val rename = fn {old, new} => ignore (ask ("rename", old, new))
    val tmpName = fn () => get "tmpName" ""
    val access = fn (path, modes) =>
      let fun allows mode = ask ("access", path, mode) = 1
          val number = fn A_READ => 4 | A_WRITE => 2 | A_EXEC => 1
      in allows 0 andalso List.all (fn mode => allows (number mode)) modes end

    val fileId = fn path => get "fileId" path
    val compare = Model'.compare
  end

  (* A status is the exit code. *)
  structure Process = struct
    open Model'System.Calls
    val success = 0
    val failure = 1
    val isSuccess = fn status => status = success
    val systemEvt = Model'System.callEvt "OS.Process.systemEvt"
    val getEnv = fn name =>
      let val reply = Prim.system ("getEnv", name, 0, 0)
      in if Prim.errorIn reply = 0 then SOME reply else NONE end
    val sleep = fn time => (Model'System.mayFail (); ignore (CML.sync (CML.timeOutEvt time)))

    (* CML's version only raises `Fail`. *)
    val atExit = fn action =>
      ( Prim.lacks "OS.Process.atExit"
      ; Model'.mayRaise (Fail "OS.Process.atExit unimplemented")
      ; Model'Threads.elsewhere action )

    (* CML's versions end `RunCML.doit`, as `RunCML.shutdown` does, and not the process. *)
    val exit = fn status =>
      ( if Prim.isRunning ()
        then case !Prim.hooks of [] => Prim.shutdown status | _ => Prim.windDown status
        else Prim.exit status
      ; Model'System.neverReturn () )
    val terminate = exit
  end

  structure IO = struct
    exception Poll
    (* CML polls only one descriptor at a time, and raises `Fail` on more. *)
    val failure' = fn any =>
      (Model'.mayRaise Poll; Model'.mayRaise (Fail any); Model'System.Calls.failure' any)
    val pollEvt = fn _ =>
      ( Model'.mayRaise (Fail "OS.IO.pollEvt")
      ; Model'System.event ("OS.IO.pollEvt", Model'System.mayFail) )
  end
end
