signature LIST_PAIR_2004 = sig
  exception UnequalLengths

  val zip : 'a list * 'b list -> ('a * 'b) list
  val zipEq : 'a list * 'b list -> ('a * 'b) list
  val unzip : ('a * 'b) list -> 'a list * 'b list
  val app : ('a * 'b -> unit) -> 'a list * 'b list -> unit
  val appEq : ('a * 'b -> unit) -> 'a list * 'b list -> unit
  val map : ('a * 'b -> 'c) -> 'a list * 'b list -> 'c list
  val mapEq : ('a * 'b -> 'c) -> 'a list * 'b list -> 'c list
  val foldl : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val foldr : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val foldlEq : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val foldrEq : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val all : ('a * 'b -> bool) -> 'a list * 'b list -> bool
  val allEq : ('a * 'b -> bool) -> 'a list * 'b list -> bool
  val exists : ('a * 'b -> bool) -> 'a list * 'b list -> bool
end

signature LIST_PAIR = sig
  include LIST_PAIR_2004
  structure Optional' : sig
    val appi : (int * 'a * 'b -> unit) -> 'a list * 'b list -> unit
    val appiEq : (int * 'a * 'b -> unit) -> 'a list * 'b list -> unit
    val mapi : (int * 'a * 'b -> 'c) -> 'a list * 'b list -> 'c list
    val mapiEq : (int * 'a * 'b -> 'c) -> 'a list * 'b list -> 'c list
    val mapPartial : ('a * 'b -> 'c option) -> 'a list * 'b list -> 'c list
    val mapPartialEq : ('a * 'b -> 'c option) -> 'a list * 'b list -> 'c list
    val mapPartiali : (int * 'a * 'b -> 'c option) -> 'a list * 'b list -> 'c list
    val mapPartialiEq : (int * 'a * 'b -> 'c option) -> 'a list * 'b list -> 'c list
    val foldli : (int * 'a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
    val foldliEq : (int * 'a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
    val foldri : (int * 'a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
    val foldriEq : (int * 'a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
    val unzipMap : ('a -> 'b * 'c) -> 'a list -> 'b list * 'c list
    val unzipMapi : (int * 'a -> 'b * 'c) -> 'a list -> 'b list * 'c list
    val find : ('a * 'b -> bool) -> 'a list * 'b list -> ('a * 'b) option
    val findi : (int * 'a * 'b -> bool) -> 'a list * 'b list -> (int * 'a * 'b) option
  end
end

structure ListPair : LIST_PAIR = struct
  exception UnequalLengths

  fun zip (x :: xs, y :: ys) = (x, y) :: zip (xs, ys) | zip _ = []
  val unzip = fn pairs => (map #1 pairs, map #2 pairs)
  val unzipMap = fn f => unzip o map f
  val unzipMapi = fn f => unzip o List.mapi f

  fun areEven (_ :: xs, _ :: ys) = areEven (xs, ys) | areEven ([], []) = true | areEven _ = false
  val checkEven = fn lists => if areEven lists then () else raise UnequalLengths
  val checkingFirst = fn traverse => fn lists => (checkEven lists; traverse lists)
  (* The compilers find the lengths unequal after the calls; the Basis also allows it before. *)
  val checkingLast = fn traverse => fn lists =>
    (if Model'.asHere () then () else checkEven lists; traverse lists before checkEven lists)

  val triples = fn lists => List.mapi (fn (i, (x, y)) => (i, x, y)) (zip lists)
  val onPair = fn f => fn ((x, y), sum) => f (x, y, sum)
  val onTriple = fn f => fn ((i, x, y), sum) => f (i, x, y, sum)

  val app = fn f => List.app f o zip
  val map = fn f => List.map f o zip
  val mapPartial = fn f => List.mapPartial f o zip
  val foldl = fn f => fn start => List.foldl (onPair f) start o zip
  val foldr = fn f => fn start => List.foldr (onPair f) start o zip
  val find = fn fits => List.find fits o zip
  val exists = fn fits => List.exists fits o zip
  val all = fn fits => List.all fits o zip

  val appi = fn f => List.app f o triples
  val mapi = fn f => List.map f o triples
  val mapPartiali = fn f => List.mapPartial f o triples
  val foldli = fn f => fn start => List.foldl (onTriple f) start o triples
  val foldri = fn f => fn start => List.foldr (onTriple f) start o triples
  val findi = fn fits => List.find fits o triples

  val zipEq = fn lists => (checkEven lists; zip lists)
  val appEq = fn f => checkingLast (app f)
  val appiEq = fn f => checkingLast (appi f)
  val mapEq = fn f => checkingLast (map f)
  val mapiEq = fn f => checkingLast (mapi f)
  val mapPartialEq = fn f => checkingLast (mapPartial f)
  val mapPartialiEq = fn f => checkingLast (mapPartiali f)
  val foldlEq = fn f => fn start => checkingLast (foldl f start)
  val foldliEq = fn f => fn start => checkingLast (foldli f start)
  val foldrEq = fn f => fn start => checkingFirst (foldr f start)
  val foldriEq = fn f => fn start => checkingFirst (foldri f start)
  val allEq = fn fits => fn lists =>
    (Model'.asHere () orelse areEven lists) andalso all fits lists andalso areEven lists
end
