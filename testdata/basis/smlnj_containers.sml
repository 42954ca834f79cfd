(* The containers of the SML/NJ library: results, exceptions, and which of two equal keys stays. *)
fun say text = print (text ^ "\n")
fun attempt f = say (f () handle failure => "raises " ^ exnName failure)
val ints = ListFormat.listToString Int.toString
val truth = Bool.toString

(* Keys with the same number are equal, and the letter tells them apart. *)
structure Key = struct
  type ord_key = int * string
  fun compare ((a, _) : ord_key, (b, _) : ord_key) = Int.compare (a, b)
end
fun key (number, letter) = Int.toString number ^ letter
val keys = ListFormat.listToString key
fun tagged (letter, numbers) = map (fn number => (number, letter)) numbers

functor Sets (S : ORD_SET where type Key.ord_key = Key.ord_key) = struct
  fun test () =
    let
      val a = S.fromList (tagged ("a", [5, 1, 3, 7]))
      val b = S.fromList (tagged ("b", [3, 4, 5]))
      val show = keys o S.listItems
      val (odd, even) = S.partition (fn (number, _) => number mod 2 = 1) b
    in
      say (concat (map show [S.union (a, b), S.intersection (a, b), S.difference (a, b)]));
      say (concat (map show [S.add (a, (3, "n")), S.addList (a, [(3, "n")]), odd, even]));
      say (show (S.subtractList (a, tagged ("", [1, 2]))) ^ show (S.map (fn (n, l) => (~n, l)) a));
      say (show (S.fromList [(1, "a"), (1, "b"), (0, "c"), (0, "d")]));
      say (concat (map truth [S.isSubset (odd, a), S.equal (a, b), S.compare (a, b) = LESS]));
      attempt (fn () => show (S.delete (a, (2, ""))))
    end
end

functor Maps (M : ORD_MAP where type Key.ord_key = Key.ord_key) = struct
  fun test () =
    let
      fun from entries = foldl (fn (key, sum) => M.insert (sum, key, #1 key)) M.empty entries
      val a = from (tagged ("a", [5, 1, 3, 7]))
      val b = from (tagged ("b", [3, 4, 5]))
      fun show map = keys (M.listKeys map) ^ ints (M.listItems map)
      fun merge (SOME x, NONE) = SOME x | merge (_, y) = Option.map ~ y
    in
      say (show (M.unionWith op - (a, b)) ^ show (M.unionWith op + (b, a)));
      say (show (M.intersectWith op * (a, b)) ^ show (M.intersectWith op * (b, a)));
      say (show (M.mergeWith merge (a, b)) ^ show (M.filter (fn n => n > 2) a));
      say (show (#1 (M.remove (a, (3, "")))) ^ truth (M.all (fn n => n > 0) a));
      attempt (fn () => Int.toString (M.lookup (a, (2, ""))))
    end
end

structure BinarySets = Sets (BinarySetFn (Key))
structure RedBlackSets = Sets (RedBlackSetFn (Key))
structure ListSets = Sets (ListSetFn (Key))
structure BinaryMaps = Maps (BinaryMapFn (Key))
structure RedBlackMaps = Maps (RedBlackMapFn (Key))
structure SplayMaps = Maps (SplayMapFn (Key))
structure ListMaps = Maps (ListMapFn (Key))

structure Heap = LeftPriorityQFn (
  type priority = int
  type item = Key.ord_key
  val compare = Int.compare
  fun priority ((number, _) : item) = number)
structure Hashed = HashSetFn (type hash_key = int val hashVal = Word.fromInt val sameKey = op =)

fun trees () =
  let
    val numbers = List.tabulate (23, fn i => i * 7 mod 23)
    val full = IntRedBlackSet.fromList numbers
    val atoms = AtomSet.fromList (map Atom.atom ["pear", "fig", "apple", "a"])
  in
    say (ints (IntRedBlackSet.listItems
      (foldl (fn (n, set) => IntRedBlackSet.delete (set, n)) full (List.take (numbers, 15)))));
    say (ListFormat.listToString Atom.toString (AtomSet.listItems atoms))
  end

fun tables () =
  let
    val table = IntHashTable.mkTable (0, Div)
    val names = HashTable.mkTable (HashString.hashString, op =) (4, Domain)
    val set = Hashed.mkFromList [1, 33, 2, 1]
  in
    app (fn n => IntHashTable.insert table (n, n)) [1, 33, 2, 65, 33];
    say (ints (IntHashTable.listItems table) ^ ints (IntHashTable.fold op :: [] table));
    app (fn n => IntHashTable.insert table (16 * n, n)) (List.tabulate (30, fn n => n));
    IntHashTable.filter (fn n => n mod 3 > 0) table;
    say (ints (IntHashTable.numItems table :: IntHashTable.listItems (IntHashTable.map ~ table)));
    attempt (fn () => Int.toString (IntHashTable.remove table 7));
    app (fn name => HashTable.insert names (name, size name)) ["pear", "fig", "apple"];
    HashTable.appi (say o #1) names;
    say (truth (Hashed.delete (set, 2)) ^ ints (Hashed.listItems set))
  end

fun queues () =
  let
    val fifo = foldl (fn (n, fifo) => Fifo.enqueue (fifo, n)) Fifo.empty [1, 2, 3, 2]
    val queue = Queue.mkQueue ()
    fun drain heap = case Heap.next heap of SOME (top, rest) => top :: drain rest | NONE => []
    val items = [(1, "a"), (2, "b"), (1, "c"), (2, "d"), (1, "e")]
  in
    say (ints (Fifo.contents (Fifo.delete (fifo, fn n => n = 2)))
         ^ ints (Fifo.foldr op :: [] fifo));
    Fifo.app (fn n => Queue.enqueue (queue, n)) fifo;
    say (ints [Queue.dequeue queue, Queue.head queue, Queue.length queue]);
    attempt (fn () => (Queue.clear queue; Int.toString (Queue.dequeue queue)));
    say (keys (drain (Heap.fromList items)) ^ keys (drain (foldl Heap.insert Heap.empty items)))
  end

fun others () =
  let
    val array = Array.fromList [3, 1, 2]
    val growing = DynamicArray.array (1, 0)
    val (a, b, c) = (URef.uRef 1, URef.uRef 2, URef.uRef 3)
    val holder = PropList.newHolder ()
    val {getFn, peekFn, clrFn, ...} = PropList.newProp (fn _ => holder, fn n => n + 1)
    val vowels = CharMap.mkCharMap {default = 0, bindings = [("aeiou", 1), ("u", 2)]}
  in
    ArrayQSort.sort Int.compare array;
    say (ints (Array.foldr op :: [] array) ^ ints (ListMergeSort.sort op > [2, 3, 1, 2]));
    say (ints (ListMergeSort.uniqueSort Int.compare [2, 3, 1, 2]));
    say (ints (ListXProd.mapX op * ([1, 2], [3, 4])));
    DynamicArray.update (growing, 3, 7);
    say (ints (DynamicArray.sub (growing, 9) :: DynamicArray.foldr op :: [] growing));
    say (truth (URef.union (a, b)) ^ truth (URef.union (b, c)) ^ ints (map URef.!! [a, b, c]));
    say (ints [getFn 1, getFn 5] ^ truth (isSome (clrFn 0; peekFn 0)));
    say (ints (map (CharMap.mapChr vowels) (explode "bau")))
  end

fun main () =
  app (fn test => test ())
    [ BinarySets.test, RedBlackSets.test, ListSets.test,
      BinaryMaps.test, RedBlackMaps.test, SplayMaps.test, ListMaps.test,
      trees, tables, queues, others ]
val _ = RunCML.doit (main, NONE)
