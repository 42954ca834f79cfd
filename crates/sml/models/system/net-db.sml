signature NET_HOST_DB = sig
  eqtype in_addr
  eqtype addr_family
  type entry
  val name : entry -> string
  val aliases : entry -> string list
  val addrType : entry -> addr_family
  val addr : entry -> in_addr
  val addrs : entry -> in_addr list
  val getByName : string -> entry option
  val getByAddr : in_addr -> entry option
  val getHostName : unit -> string
  val toString : in_addr -> string
  val fromString : string -> in_addr option
  val scan : (char, 'a) StringCvt.reader -> (in_addr, 'a) StringCvt.reader
end

signature NET_DB = sig
  eqtype net_addr
  type addr_family
  type entry
  val name : entry -> string
  val aliases : entry -> string list
  val addrType : entry -> addr_family
  val addr : entry -> net_addr
  val getByName : string -> entry option
  val getByAddr : net_addr * addr_family -> entry option
  val toString : net_addr -> string
  val fromString : string -> net_addr option
  val scan : (char, 'a) StringCvt.reader -> (net_addr, 'a) StringCvt.reader
end

signature NET_PROT_DB = sig
  type entry
  val name : entry -> string
  val aliases : entry -> string list
  val protocol : entry -> int
  val getByName : string -> entry option
  val getByNumber : int -> entry option
end

signature NET_SERV_DB = sig
  type entry
  val name : entry -> string
  val aliases : entry -> string list
  val port : entry -> int
  val protocol : entry -> string
  val getByName : string * string option -> entry option
  val getByPort : int * string option -> entry option
end

structure NetHostDB : NET_HOST_DB = Model'System.Calls
structure NetDB : NET_DB = Model'System.Calls
structure NetProtDB : NET_PROT_DB = Model'System.Calls
structure NetServDB : NET_SERV_DB = Model'System.Calls
