(* The signatures of Posix that concern files and terminals. *)

signature POSIX_FILE_SYS = sig
  eqtype uid
  eqtype gid
  eqtype file_desc
  val stdin : file_desc and stdout : file_desc and stderr : file_desc
  val fdToWord : file_desc -> SysWord.word
  val wordToFD : SysWord.word -> file_desc
  val fdToIOD : file_desc -> OS.IO.iodesc
  val iodToFD : OS.IO.iodesc -> file_desc option

  type dirstream
  val opendir : string -> dirstream
  val readdir : dirstream -> string option
  val rewinddir : dirstream -> unit
  val closedir : dirstream -> unit
  val chdir : string -> unit
  val getcwd : unit -> string

  structure S : sig
    include BIT_FLAGS
    type mode = flags
    val irwxu : mode and irusr : mode and iwusr : mode and ixusr : mode and irwxg : mode
    val irgrp : mode and iwgrp : mode and ixgrp : mode and irwxo : mode and iroth : mode
    val iwoth : mode and ixoth : mode and isuid : mode and isgid : mode
  end
  structure O : sig
    include BIT_FLAGS
    val append : flags and excl : flags and noctty : flags and nonblock : flags and sync : flags
    val trunc : flags
    structure Optional' : sig val dsync : flags and rsync : flags end
  end

  datatype open_mode = O_RDONLY | O_WRONLY | O_RDWR
  val openf : string * open_mode * O.flags -> file_desc
  val createf : string * open_mode * O.flags * S.mode -> file_desc
  val creat : string * S.mode -> file_desc
  val umask : S.mode -> S.mode
  val link : {old : string, new : string} -> unit and rename : {old : string, new : string} -> unit
  val symlink : {old : string, new : string} -> unit
  val mkdir : string * S.mode -> unit and mkfifo : string * S.mode -> unit
  val unlink : string -> unit and rmdir : string -> unit
  val readlink : string -> string
  val ftruncate : file_desc * Position.int -> unit

  eqtype dev
  val wordToDev : SysWord.word -> dev
  val devToWord : dev -> SysWord.word
  eqtype ino
  val wordToIno : SysWord.word -> ino
  val inoToWord : ino -> SysWord.word

  structure ST : sig
    type stat
    val isDir : stat -> bool and isChr : stat -> bool and isBlk : stat -> bool
    val isReg : stat -> bool and isFIFO : stat -> bool and isLink : stat -> bool
    val isSock : stat -> bool
    val mode : stat -> S.mode
    val ino : stat -> ino
    val dev : stat -> dev
    val nlink : stat -> int
    val uid : stat -> uid
    val gid : stat -> gid
    val size : stat -> Position.int
    val atime : stat -> Time.time and mtime : stat -> Time.time and ctime : stat -> Time.time
  end
  val stat : string -> ST.stat and lstat : string -> ST.stat
  val fstat : file_desc -> ST.stat

  datatype access_mode = A_READ | A_WRITE | A_EXEC
  val access : string * access_mode list -> bool
  val chmod : string * S.mode -> unit
  val fchmod : file_desc * S.mode -> unit
  val chown : string * uid * gid -> unit
  val fchown : file_desc * uid * gid -> unit
  val utime : string * {actime : Time.time, modtime : Time.time} option -> unit
  val pathconf : string * string -> SysWord.word option
  val fpathconf : file_desc * string -> SysWord.word option
end

signature POSIX_IO = sig
  eqtype file_desc
  eqtype pid
  val pipe : unit -> {infd : file_desc, outfd : file_desc}
  val dup : file_desc -> file_desc
  val dup2 : {old : file_desc, new : file_desc} -> unit
  val dupfd : {old : file_desc, base : file_desc} -> file_desc
  val close : file_desc -> unit and fsync : file_desc -> unit
  val readVec : file_desc * int -> Word8Vector.vector
  val readArr : file_desc * Word8ArraySlice.slice -> int
  val writeVec : file_desc * Word8VectorSlice.slice -> int
  val writeArr : file_desc * Word8ArraySlice.slice -> int

  datatype whence = SEEK_SET | SEEK_CUR | SEEK_END
  val lseek : file_desc * Position.int * whence -> Position.int

  structure FD : sig include BIT_FLAGS val cloexec : flags end
  val getfd : file_desc -> FD.flags
  val setfd : file_desc * FD.flags -> unit

  structure O : sig
    include BIT_FLAGS
    val append : flags and nonblock : flags and sync : flags
    structure Optional' : sig val dsync : flags and rsync : flags end
  end
  datatype open_mode = O_RDONLY | O_WRONLY | O_RDWR
  val getfl : file_desc -> O.flags * open_mode
  val setfl : file_desc * O.flags -> unit

  datatype lock_type = F_RDLCK | F_WRLCK | F_UNLCK
  structure FLock : sig
    type flock
    val flock :
      { ltype : lock_type, whence : whence, start : Position.int, len : Position.int
      , pid : pid option }
      -> flock
    val ltype : flock -> lock_type
    val whence : flock -> whence
    val start : flock -> Position.int and len : flock -> Position.int
    val pid : flock -> pid option
  end
  val getlk : file_desc * FLock.flock -> FLock.flock
  val setlk : file_desc * FLock.flock -> FLock.flock
  val setlkw : file_desc * FLock.flock -> FLock.flock

  val mkBinReader : {fd : file_desc, name : string, initBlkMode : bool} -> BinPrimIO.reader
  val mkTextReader : {fd : file_desc, name : string, initBlkMode : bool} -> TextPrimIO.reader
  val mkBinWriter :
    {fd : file_desc, name : string, appendMode : bool, initBlkMode : bool, chunkSize : int}
    -> BinPrimIO.writer
  val mkTextWriter :
    {fd : file_desc, name : string, appendMode : bool, initBlkMode : bool, chunkSize : int}
    -> TextPrimIO.writer
end

signature POSIX_TTY = sig
  eqtype pid
  eqtype file_desc

  structure V : sig
    val eof : int and eol : int and erase : int and intr : int and kill : int and min : int
    val quit : int and susp : int and time : int and start : int and stop : int and nccs : int
    type cc
    val cc : (int * char) list -> cc
    val update : cc * (int * char) list -> cc
    val sub : cc * int -> char
  end
  structure I : sig
    include BIT_FLAGS
    val brkint : flags and icrnl : flags and ignbrk : flags and igncr : flags and ignpar : flags
    val inlcr : flags and inpck : flags and istrip : flags and ixoff : flags and ixon : flags
    val parmrk : flags
  end
  structure O : sig include BIT_FLAGS val opost : flags end
  structure C : sig
    include BIT_FLAGS
    val clocal : flags and cread : flags and cs5 : flags and cs6 : flags and cs7 : flags
    val cs8 : flags and csize : flags and cstopb : flags and hupcl : flags and parenb : flags
    val parodd : flags
  end
  structure L : sig
    include BIT_FLAGS
    val echo : flags and echoe : flags and echok : flags and echonl : flags and icanon : flags
    val iexten : flags and isig : flags and noflsh : flags and tostop : flags
  end

  eqtype speed
  val compareSpeed : speed * speed -> order
  val speedToWord : speed -> SysWord.word
  val wordToSpeed : SysWord.word -> speed
  val b0 : speed and b50 : speed and b75 : speed and b110 : speed and b134 : speed and b150 : speed
  val b200 : speed and b300 : speed and b600 : speed and b1200 : speed and b1800 : speed
  val b2400 : speed and b4800 : speed and b9600 : speed and b19200 : speed and b38400 : speed

  type termios
  val termios :
    { iflag : I.flags, oflag : O.flags, cflag : C.flags, lflag : L.flags, cc : V.cc
    , ispeed : speed, ospeed : speed }
    -> termios
  val fieldsOf :
    termios
    -> { iflag : I.flags, oflag : O.flags, cflag : C.flags, lflag : L.flags, cc : V.cc
       , ispeed : speed, ospeed : speed }
  val getiflag : termios -> I.flags
  val getoflag : termios -> O.flags
  val getcflag : termios -> C.flags
  val getlflag : termios -> L.flags
  val getcc : termios -> V.cc

  structure CF : sig
    val getispeed : termios -> speed and getospeed : termios -> speed
    val setispeed : termios * speed -> termios and setospeed : termios * speed -> termios
  end
  structure TC : sig
    eqtype set_action
    val sanow : set_action and sadrain : set_action and saflush : set_action
    eqtype flow_action
    val ooff : flow_action and oon : flow_action and ioff : flow_action and ion : flow_action
    eqtype queue_sel
    val iflush : queue_sel and oflush : queue_sel and ioflush : queue_sel

    val getattr : file_desc -> termios
    val setattr : file_desc * set_action * termios -> unit
    val sendbreak : file_desc * int -> unit
    val drain : file_desc -> unit
    val flush : file_desc * queue_sel -> unit
    val flow : file_desc * flow_action -> unit
    val getpgrp : file_desc -> pid
    val setpgrp : file_desc * pid -> unit
  end

  structure Optional' : sig
    val getWindowSz : file_desc -> {nLines : int, nCols : int} option
  end
end
