(* Numbers, text and containers. *)
fun say parts = print (String.concatWith " " parts ^ "\n")
val int = Int.toString
fun ints numbers = say (map int numbers)
fun fault f = (ignore (f ()); "none") handle failure => exnName failure

fun main () =
  let
    val array = Array.tabulate (5, fn i => i * i)
    val table : int IntHashTable.hash_table = IntHashTable.mkTable (2, Fail "absent")
    val tree = foldl (fn (key, tree) => IntRedBlackMap.insert (tree, key * 7 mod 101, key)) IntRedBlackMap.empty (List.tabulate (101, fn i => i))
    val pruned = foldl (fn (key, tree) => #1 (IntRedBlackMap.remove (tree, key))) tree (List.tabulate (96, fn i => i))
    val queue = Queue.mkQueue ()
    val (left, right) = Substring.position "lo" (Substring.full "hello world")
  in
    ints [~7 div 2, ~7 mod 2, 7 mod ~2, Int.quot (~7, 2), Int.rem (~7, 2), abs ~3, 0x1F, valOf (Int.fromString "  -12x")];
    say [Int.fmt StringCvt.BIN 10, Word.toString (Word.<< (0w1, 0w10) - 0w1), Word8.toString (Word8.+ (0w200, 0w100)), Word32.toString (Word32.notb 0w1)];
    ints [Word8.toIntX 0wxF0, Word.toInt (valOf (Word.fromString "0wx1f")), Word8.toInt (Word8.~>> (0wx80, 0w1))];
    say (map Real.toString [1.0, ~2.5, 1.0 / 3.0, 1e12, 1.5e~7, Math.sqrt 16.0, real 3, valOf (Real.fromString "2.5e2")]);
    say [Real.fmt (StringCvt.FIX (SOME 2)) Math.pi, Real.fmt (StringCvt.SCI (SOME 1)) 1234.0, Time.toString (Time.fromMilliseconds 1500)];
    ints [round 2.5, floor ~0.5, ceil 0.5, trunc ~1.7, ord #"a", size "a\tb\065B\^A\
         \c"];
    say (String.tokens Char.isSpace " a  b " @ String.fields (fn c => c = #",") "x,,y" @ [String.map Char.toUpper "up", String.toString "\n\"\200"]);
    say [Substring.string left, Substring.string right, StringCvt.padLeft #"." 4 "ab", implode (rev (explode "abc")), String.extract ("abcd", 2, NONE)];
    Array.update (array, 0, 9);
    Array.modify (fn n => n + 1) array;
    ints (Array.foldr op :: [] array @ [Vector.length (Vector.concat [#[1], Array.vector array]), ArraySlice.foldl op + 0 (ArraySlice.slice (array, 3, NONE))]);
    ints (List.take ([1, 2, 3], 2) @ List.filter (fn n => n > 1) [1, 2] @ ListPair.map op * ([2, 3], [4, 5, 6]) @ ListMergeSort.sort op > [3, 1, 2]);
    List.app (fn n => IntHashTable.insert table (n mod 50, n)) (List.tabulate (100, fn i => i));
    List.app (fn n => Queue.enqueue (queue, n)) [1, 2, 3];
    ints [IntHashTable.numItems table, IntHashTable.remove table 7, IntHashTable.fold op + 0 table, Queue.dequeue queue, Queue.length queue];
    ints (IntRedBlackMap.listKeys pruned @ IntRedBlackSet.listItems (IntRedBlackSet.difference (IntRedBlackSet.fromList [3, 1, 2], IntRedBlackSet.singleton 2)));
    say (map fault [fn () => 1 div 0, fn () => Array.sub (array, 5), fn () => hd [], fn () => valOf NONE, fn () => valOf Int.maxInt + 1,
                    fn () => ord (chr 256), fn () => ord (String.sub ("", 0)), fn () => IntHashTable.lookup table 7])
  end
val _ = RunCML.doit (main, NONE)
