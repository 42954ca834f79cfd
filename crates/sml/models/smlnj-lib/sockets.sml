(* Helpers for stream sockets, from `inet-lib` and from CML's library. A run cannot do them. *)

signature SOCK_UTIL = sig
  datatype port = PortNumber of int | ServName of string
  datatype hostname = HostName of string | HostAddr of NetHostDB.in_addr
  type 'a stream_sock = ('a, Socket.active Socket.stream) Socket.sock
  exception BadAddr of string

  val scanAddr :
    (char, 's) StringCvt.reader -> ({host : hostname, port : port option}, 's) StringCvt.reader
  val resolveAddr :
    {host : hostname, port : port option}
    -> {host : string, addr : NetHostDB.in_addr, port : int option}
  val connectINetStrm : {addr : NetHostDB.in_addr, port : int} -> INetSock.inet stream_sock
  val recvVec : 'a stream_sock * int -> Word8Vector.vector
  val recvStr : 'a stream_sock * int -> string
  val sendVec : 'a stream_sock * Word8Vector.vector -> unit
  val sendStr : 'a stream_sock * string -> unit
  val sendArr : 'a stream_sock * Word8Array.array -> unit

  structure Optional' : sig
    val addrFromString : string -> {host : hostname, port : port option} option
  end
end

signature UNIX_SOCK_UTIL = sig
  include SOCK_UTIL
  val connectUnixStrm : string -> UnixSock.unix stream_sock
end

(* A socket is plain data, although its type has a variable. So these have bodies. *)
structure Model'SockUtil = struct
  datatype port = PortNumber of int | ServName of string
  datatype hostname = HostName of string | HostAddr of NetHostDB.in_addr
  exception BadAddr of string

  val failure' = fn any =>
    app Model'.mayRaise [BadAddr any, OS.SysErr (any, any), Size, Overflow]
  val lacking = fn name => let val any = Prim.lacks name in failure' any; any end

  val resolveAddr = fn _ => lacking "SockUtil.resolveAddr"
  val addrFromString = fn _ => lacking "SockUtil.addrFromString"
  val connectINetStrm = fn _ => lacking "SockUtil.connectINetStrm"
  val connectUnixStrm = fn _ => lacking "UnixSockUtil.connectUnixStrm"
  val recvVec = fn _ => lacking "SockUtil.recvVec"
  val recvStr = fn _ => lacking "SockUtil.recvStr"
  val sendVec = fn _ => lacking "SockUtil.sendVec"
  val sendStr = fn _ => lacking "SockUtil.sendStr"
  val sendArr = fn _ => lacking "SockUtil.sendArr"
end

structure SockUtil : SOCK_UTIL = Model'SockUtil
structure UnixSockUtil : UNIX_SOCK_UTIL = Model'SockUtil
