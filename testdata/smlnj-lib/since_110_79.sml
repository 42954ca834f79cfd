(* What SML/NJ 110.79 lacks or does otherwise. The output is that of 110.99's library. *)
fun say text = print (text ^ "\n")
fun attempt f = say (f () handle failure => "raises " ^ exnName failure)
val ints = ListFormat.listToString Int.toString
val truths = ListFormat.listToString Bool.toString

structure Key = struct type ord_key = int val compare = Int.compare end
structure M = RedBlackMapFn (Key)
structure S = RedBlackSetFn (Key)
structure Hashing = struct type hash_key = int val hashVal = Word.fromInt val sameKey = op = end
structure T = HashTableFn (Hashing)
structure H = HashSetFn (Hashing)
structure Heap = LeftPriorityQFn (
  type priority = int
  type item = int
  val compare = Int.compare
  fun priority n = n div 10)

fun maps () =
  let
    val small = M.insertWith op - (M.singleton (1, 10), 1, 3)
    val large = M.insertWithi #1 (small, 2, 20)
  in
    say (ints (M.listItems large));
    say (truths [M.extends op = (large, small), M.extends op = (small, large)]);
    say (truths [M.equiv op = (large, large), M.equiv op < (large, large)]);
    say (truths (map (fn key => isSome (M.findAndRemove (large, key))) [2, 3]))
  end

fun sets () =
  let val (a, b) = (S.fromList [3, 1, 2], S.fromList [3, 4]) in
    say (ints [S.minItem a, S.maxItem a] ^ truths [S.disjoint (a, b), S.disjoint (a, S.empty)]);
    say (ints (S.toList (S.combineWith (fn (_, x, y) => x <> y) (a, b))));
    say (ints (S.toList (S.mapPartial (fn n => if n > 1 then SOME (~n) else NONE) a)));
    attempt (fn () => Int.toString (S.minItem S.empty))
  end

fun tables () =
  let
    val table = T.mkTable (0, Div)
    val (a, b) = (H.mkFromList [1, 33, 2], H.mkFromList [33, 4])
    val (odd, even) = H.partition (fn n => n mod 2 = 1) a
    val show = ints o ListMergeSort.sort op > o H.toList
  in
    app (T.insertWith op - table) [(1, 10), (1, 3)];
    say (ints (List.mapPartial (T.findAndRemove table) [1, 1]));
    say (concat (map show [H.union (a, b), H.intersection (a, b), H.difference (a, b), odd, even]));
    say (truths [H.isSubset (odd, a), H.disjoint (even, b), H.all (fn n => n < 9) a])
  end

fun others () =
  let
    fun drain heap = case Heap.next heap of SOME (top, rest) => top :: drain rest | NONE => []
    val heap = Heap.fromList [11, 25, 12, 23, 5]
    val growing = DynamicArray.fromList ([1, 2, 3, 4, 5, 6, 7, 8], 0)
    open Format
  in
    say (ints (drain (Heap.delete (heap, fn n => n mod 5 = 0))));
    say (ints (drain (#2 (valOf (Heap.findAndRemove (heap, fn n => n < 20))))));
    say (ints (ListMergeSort.sort (fn (a, b) => a div 10 > b div 10) [11, 1, 12, 2, 13]));
    say (ints (DynamicArray.truncate (growing, 2); DynamicArray.toList growing));
    say (format "%05d|%+d|% d|%~d|%#o|%.2s" (map INT [~25, 1, 2, ~3, 8] @ [STR "abc"]))
  end

fun main () = (maps (); sets (); tables (); others ())
val _ = RunCML.doit (main, NONE)
