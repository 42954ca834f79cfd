signature ORD_KEY = sig
  type ord_key
  val compare : ord_key * ord_key -> order
end

signature ORD_MAP = sig
  structure Key : ORD_KEY
  type 'a map

  val empty : 'a map
  val singleton : Key.ord_key * 'a -> 'a map
  val insert : 'a map * Key.ord_key * 'a -> 'a map
  val insert' : (Key.ord_key * 'a) * 'a map -> 'a map
  val remove : 'a map * Key.ord_key -> 'a map * 'a

  val isEmpty : 'a map -> bool
  val numItems : 'a map -> int
  val inDomain : 'a map * Key.ord_key -> bool
  val find : 'a map * Key.ord_key -> 'a option
  val lookup : 'a map * Key.ord_key -> 'a
  val first : 'a map -> 'a option
  val firsti : 'a map -> (Key.ord_key * 'a) option
  val listItems : 'a map -> 'a list
  val listItemsi : 'a map -> (Key.ord_key * 'a) list
  val listKeys : 'a map -> Key.ord_key list

  val app : ('a -> unit) -> 'a map -> unit
  val appi : (Key.ord_key * 'a -> unit) -> 'a map -> unit
  val map : ('a -> 'b) -> 'a map -> 'b map
  val mapi : (Key.ord_key * 'a -> 'b) -> 'a map -> 'b map
  val mapPartial : ('a -> 'b option) -> 'a map -> 'b map
  val mapPartiali : (Key.ord_key * 'a -> 'b option) -> 'a map -> 'b map
  val filter : ('a -> bool) -> 'a map -> 'a map
  val filteri : (Key.ord_key * 'a -> bool) -> 'a map -> 'a map
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a map -> 'b
  val foldli : (Key.ord_key * 'a * 'b -> 'b) -> 'b -> 'a map -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a map -> 'b
  val foldri : (Key.ord_key * 'a * 'b -> 'b) -> 'b -> 'a map -> 'b
  val exists : ('a -> bool) -> 'a map -> bool
  val existsi : (Key.ord_key * 'a -> bool) -> 'a map -> bool
  val all : ('a -> bool) -> 'a map -> bool
  val alli : (Key.ord_key * 'a -> bool) -> 'a map -> bool

  val collate : ('a * 'b -> order) -> 'a map * 'b map -> order
  val unionWith : ('a * 'a -> 'a) -> 'a map * 'a map -> 'a map
  val unionWithi : (Key.ord_key * 'a * 'a -> 'a) -> 'a map * 'a map -> 'a map
  val intersectWith : ('a * 'b -> 'c) -> 'a map * 'b map -> 'c map
  val intersectWithi : (Key.ord_key * 'a * 'b -> 'c) -> 'a map * 'b map -> 'c map
  val mergeWith : ('a option * 'b option -> 'c option) -> 'a map * 'b map -> 'c map
  val mergeWithi : (Key.ord_key * 'a option * 'b option -> 'c option) -> 'a map * 'b map -> 'c map

  structure Optional' : sig
    val insertWith : ('a * 'a -> 'a) -> 'a map * Key.ord_key * 'a -> 'a map
    val insertWithi : (Key.ord_key * 'a * 'a -> 'a) -> 'a map * Key.ord_key * 'a -> 'a map
    val findAndRemove : 'a map * Key.ord_key -> ('a map * 'a) option
    val equiv : ('a * 'b -> bool) -> 'a map * 'b map -> bool
    val extends : ('a * 'b -> bool) -> 'a map * 'b map -> bool
  end
end

signature ORD_SET = sig
  structure Key : ORD_KEY
  type item = Key.ord_key
  type set

  val empty : set
  val singleton : item -> set
  val fromList : item list -> set
  val add : set * item -> set
  val add' : item * set -> set
  val addList : set * item list -> set
  val delete : set * item -> set
  val subtract : set * item -> set
  val subtract' : item * set -> set
  val subtractList : set * item list -> set

  val isEmpty : set -> bool
  val numItems : set -> int
  val member : set * item -> bool
  val listItems : set -> item list

  val app : (item -> unit) -> set -> unit
  val map : (item -> item) -> set -> set
  val filter : (item -> bool) -> set -> set
  val partition : (item -> bool) -> set -> set * set
  val foldl : (item * 'a -> 'a) -> 'a -> set -> 'a
  val foldr : (item * 'a -> 'a) -> 'a -> set -> 'a
  val find : (item -> bool) -> set -> item option
  val exists : (item -> bool) -> set -> bool
  val all : (item -> bool) -> set -> bool

  val compare : set * set -> order
  val equal : set * set -> bool
  val isSubset : set * set -> bool
  val union : set * set -> set
  val intersection : set * set -> set
  val difference : set * set -> set

  structure Optional' : sig
    val toList : set -> item list
    val minItem : set -> item
    val maxItem : set -> item
    val mapPartial : (item -> item option) -> set -> set
    val disjoint : set * set -> bool
    val combineWith : (item * bool * bool -> bool) -> set * set -> set
  end
end
