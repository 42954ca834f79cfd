signature CM = sig
  val make : string -> bool and autoload : string -> bool and recomp : string -> bool
  val load_plugin : string -> bool
  val stabilize : bool -> string -> bool
  val sources :
    {arch : string, os : string} option -> string
    -> {file : string, class : string, derived : bool} list option
  val mk_standalone :
    bool option -> {setup : string option, project : string, wrapper : string, target : string}
    -> string list option
  val cm_dir_arc : string
  val redump_heap : string -> unit

  type 'a controller = {get : unit -> 'a, set : 'a -> unit}
  val symval : string -> int option controller

  structure Anchor : sig
    val anchor : string -> string option controller
    val reset : unit -> unit
  end
  structure Control : sig
    val keep_going : bool controller and verbose : bool controller
    val warn_obsolete : bool controller and debug : bool controller
    val conserve_memory : bool controller and generate_index : bool controller
    val parse_caching : int controller
  end
  structure Library : sig
    type lib
    val known : unit -> lib list
    val descr : lib -> string and osstring : lib -> string
    val dismiss : lib -> unit and unshare : lib -> unit
  end
  structure State : sig
    val synchronize : unit -> unit and reset : unit -> unit and showBindings : unit -> unit
    val pending : unit -> string list
  end
  structure Server : sig
    type server
    val start :
      {name : string, cmd : string * string list, pathtrans : (string -> string) option, pref : int}
      -> server option
    val stop : server -> unit and kill : server -> unit
    val name : server -> string
  end
  structure Graph : sig
    val graph :
      string -> {graph : 'graph, imports : Library.lib list, nativesrc : string -> string} option
  end
end

structure CM : CM = struct
  (* With a literal path at the top level, these load the file while the program is lowered. *)
  val make = fn _ => (Model'Output.mayRaiseIo (); Model'.orAnyData true)
  val autoload = make
end
