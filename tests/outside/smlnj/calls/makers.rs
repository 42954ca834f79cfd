//! How values of the types without constructors are made and shown.

/// The first three samples are ordinary and distinct. In a template, `$a`, `$b` and `$c` are
/// samples of the element and `$show` shows one; `$k`, `$l`, `$m` and `$key` do so for the key.
pub struct Maker {
    /// A name of the type, or of a choice of samples for it.
    pub name: String,
    pub samples: Vec<String>,
    /// Shows `x`.
    pub show: String,
    /// The name of the element's type, if that is not the type's argument.
    pub element: Option<String>,
    pub key: Option<String>,
    pub is_mutable: bool,
}

/// The samples that depend on the width of `int` contain this.
pub const WIDEST: &str = "valOf Int.m";

/// `samples` has `|` between its expressions, and `$M` stands for the structure of `name`.
fn maker(name: &str, samples: &str, show: &str) -> Maker {
    let module = name.rsplit_once('.').map_or("", |(module, _)| module);
    let samples = samples.split('|').map(|sample| sample.trim().replace("$M", module)).collect();
    let show = show.replace("$M", module);
    Maker { name: name.to_owned(), samples, show, element: None, key: None, is_mutable: false }
}

impl Maker {
    fn of(self, element: &str) -> Maker {
        Maker { element: (!element.is_empty()).then(|| element.to_owned()), ..self }
    }

    fn keyed(self, key: &str) -> Maker {
        Maker { key: Some(key.to_owned()), ..self }
    }

    fn mutable(self) -> Maker {
        Maker { is_mutable: true, ..self }
    }

    fn each(self, template: &str) -> Maker {
        let samples = self.samples.iter().map(|sample| template.replace("$x", sample)).collect();
        Maker { samples, ..self }
    }
}

pub fn makers() -> Vec<Maker> {
    [numbers(), texts(), sequences(), collections(), others()].into_iter().flatten().collect()
}

fn numbers() -> Vec<Maker> {
    let reals = "1.5 | ~2.5 | 100.0 | 0.0 | ~0.0 | 0.5 | 1.0 | ~1.0 | 3.5 | 0.1 | 123456.789 | \
                 1E~7 | 1E10 | ~1E300 | 1.0 / 0.0 | ~1.0 / 0.0 | 0.0 / 0.0";
    let mut makers = vec![
        maker("Int.int", "1 | 2 | 3 | 0 | ~1 | ~7 | 5 | 10 | 255 | 256 | 1000", "int' x"),
        maker("element", "1 | 2 | 3", "int' x"),
        maker(
            "index",
            "1 | 2 | 3 | 0 | ~1 | 4 | 300 | valOf Int.maxInt | valOf Int.minInt",
            "int' x",
        ),
        maker(
            "Word.word",
            "0w1 | 0w2 | 0w7 | 0w0 | 0w8 | 0w30 | 0w64 | 0w255 | 0wx1234",
            "word' x",
        ),
        maker("Real.real", reals, "real' x"),
        maker("rough real", reals, "roughReal' x"),
        maker("LargeWord.word", "0w1 | 0w2 | 0w300 | 0w0 | 0wx8081 | 0wx7FFFFFFF", "largeWord' x")
            .each("$x : LargeWord.word"),
        maker(
            "IntInf.int",
            "1 | 2 | 7 | 0 | ~1 | ~7 | 256 | 2147483648 | ~2147483649 | 9223372036854775808 | \
             ~9223372036854775809 | 123456789012345678901234567890",
            "IntInf.toString x",
        )
        .each("$x : IntInf.int"),
    ];
    for bits in [31, 32, 64] {
        let (name, top) = (format!("Int{bits}.int"), 1_i128 << (bits - 1));
        let samples = format!("1 | 2 | 7 | 0 | ~1 | ~7 | 65536 | {} | ~{top}", top - 1);
        makers.push(maker(&name, &samples, "$M.toString x").each(&format!("$x : {name}")));
    }
    for bits in [8, 31, 32, 64] {
        let (name, top) = (format!("Word{bits}.word"), 1_u128 << (bits - 1));
        let samples =
            format!("0w1 | 0w2 | 0w97 | 0w0 | 0w{} | 0w{top} | 0w{}", top - 1, 2 * top - 1);
        makers.push(maker(&name, &samples, "$M.toString x").each(&format!("$x : {name}")));
    }
    makers
}

fn texts() -> Vec<Maker> {
    let strings = r#""abc" | "b" | "a b,,c " | "" | "ab" | "\t\"\\\200?\n\^A""#;
    let to_scan = r#""12" | "~7 x" | " +3" | "" | "-0" | "x" | "0x1F" | "0X" | "0wx1f" | "0w9" |
        "0w" | "fF" | "101" | "089" | "256" | "2147483648" | "~2147483648" | "4294967296" |
        "~" | "- 1" | "99999999999999999999999" | "1.5" | ".5e1" | "1." | "1e" | "1.5E~2x" |
        "1e400" | "." | "inf" | "~Infinity" | "nan" | "true" | " false!" | "TRUE" | "\\n" |
        "\\065" | "\\256" | "\\^A" | "\\u0041" | "\\x41" | "\\101" | "\\q" | "a\\q" | "\\ \\a" |
        "\\ \\" | "\\" | "\"" | "\\?" | "a\nb" | "\n" | "Thu Jan 01 00:00:00 1970" |
        "Sat Feb 29 23:59:59 2020 x""#;
    let paths = r#""a/b.c" | "/a/b" | "c" | "" | "/" | "." | ".." | "a/" | "a//b/./../c" | "/.." |
        "../a" | ".x" | "a.b.c" | "a." | "/a/c/d""#;
    let formats = r#""%d" | "%s and %d" | "%5d;%-5d;%05d" | "" | "%%" | "%x %X %o" | "%b" | "%c" |
        "%f" | "%.2f" | "%e" | "%g" | "%+d" | "%#x" | "%" | "%q" | "12" | "ab 3" | "true" | "1.5""#;
    let substrings = r#"Substring.full "abc" | Substring.substring ("xa b,,c y", 1, 7) |
        Substring.substring ("abc", 1, 1) | Substring.full "" | Substring.substring ("abc", 3, 0) |
        Substring.substring ("abc", 0, 2)"#;
    let base = "case Substring.base x of (s, i, n) => string' s ^ int' i ^ \"+\" ^ int' n";
    vec![
        maker(
            "Char.char",
            r#""a" | "Z" | "7" | " " | "\000" | "\n" | "\\" | "\"" | "f" | "?" | "\127" | "\255""#,
            "char' x",
        )
        .each("#$x"),
        maker("String.string", strings, "string' x"),
        maker("text to scan", to_scan, "string' x"),
        maker("path", paths, "string' x"),
        maker("format", formats, "string' x"),
        maker("Substring.substring", substrings, base),
        maker("stream", to_scan, "string' (Substring.string x)").each("Substring.full $x"),
        maker("reader", "Substring.getc", "\"fn\""),
        maker("Atom.atom", r#""a" | "b" | "c" | """#, "string' (Atom.toString x)")
            .each("Atom.atom $x"),
        maker(
            "TextIO.instream",
            r#""ab\ncd" | "a\n" | "12 x" | """#,
            "string' (TextIO.inputAll x)",
        )
        .each("TextIO.openString $x")
        .mutable(),
    ]
}

const LISTS: &str = "[$a, $b, $c] | [$b] | [$c, $a, $b, $a] | [] | [$a, $b]";
const ITEMS: &str = "list' $show ($M.foldr op :: [] x)";

fn sequences() -> Vec<Maker> {
    let mut makers = vec![maker("List.list", LISTS, "list' $show x")];
    for (prefix, element) in
        [("", ""), ("Word8", "Word8.word"), ("Char", "Char.char"), ("Real", "Real.real")]
    {
        for (kind, ty) in [("Vector", "vector"), ("Array", "array")] {
            let whole = format!("{prefix}{kind}");
            let slices = format!(
                "$M.full ({whole}.fromList [$a, $b, $c]) | \
                 $M.slice ({whole}.fromList [$c, $a, $b, $a], 1, SOME 2) | \
                 $M.slice ({whole}.fromList [$a, $b], 1, NONE) | \
                 $M.slice ({whole}.fromList [$a], 1, NONE) | $M.full ({whole}.fromList [])"
            );
            let base = format!(
                "case $M.base x of (all, i, n) => \
                 list' $show ({whole}.foldr op :: [] all) ^ int' i ^ \"+\" ^ int' n"
            );
            for made in [
                maker(&format!("{whole}.{ty}"), LISTS, ITEMS).each(&format!("{whole}.fromList $x")),
                maker(&format!("{whole}Slice.slice"), &slices, &base),
            ] {
                makers.push(Maker { is_mutable: kind == "Array", ..made.of(element) });
            }
        }
    }
    // Long enough to pack a word or a real into.
    makers.push(
        maker(
            "bytes",
            "[1, 2, 3, 4, 5, 6, 7, 8, 9] | [255, 254, 128, 129] | [64, 9, 0, 0, 0, 0, 9, 64] | []",
            "list' Word8.toString (Word8Vector.foldr op :: [] x)",
        )
        .each("Word8Vector.fromList (map Word8.fromInt $x)"),
    );
    makers.push(
        maker(
            "Array2.array",
            "[[$a, $b, $c], [$c, $a, $b]] | [[$a]] | [[$a, $b], [$b, $c], [$c, $c]] | []",
            "int' ($M.nRows x) ^ \"x\" ^ int' ($M.nCols x) ^ \
             list' $show (rev ($M.fold $M.RowMajor op :: [] x))",
        )
        .each("Array2.fromList $x")
        .mutable(),
    );
    makers
}

/// The functors that are tried, each with its argument. The result takes the functor's name.
pub const INSTANCES: [(&str, &str); 11] = [
    ("RedBlackMapFn", "Key'"),
    ("BinaryMapFn", "Key'"),
    ("SplayMapFn", "Key'"),
    ("ListMapFn", "Key'"),
    ("RedBlackSetFn", "Key'"),
    ("BinarySetFn", "Key'"),
    ("SplaySetFn", "Key'"),
    ("ListSetFn", "Key'"),
    ("HashTableFn", "Key'"),
    ("ArrayQSortFn", "CharArray"),
    ("BSearchFn", "CharArray"),
];

fn collections() -> Vec<Maker> {
    let pairs = "[($k, $a), ($l, $b), ($m, $c)] | [($l, $c)] | [($m, $a), ($k, $b)] | []";
    let keys = "[$k, $l, $m] | [$l] | [$m, $k] | []";
    let pair = "(fn (k, v) => $key k ^ \":\" ^ $show v)";
    let mut makers = Vec::new();
    for (prefix, suffix, key, families) in [
        ("Int", "", "Int.int", &["RedBlack", "Binary", "List"][..]),
        ("Word", "", "Word.word", &["RedBlack"]),
        ("Atom", "", "Atom.atom", &["RedBlack", "Binary"]),
        ("", "Fn", "Int.int", &["RedBlack", "Binary", "Splay", "List"]),
    ] {
        for family in families {
            let (map, set) =
                (format!("{prefix}{family}Map{suffix}"), format!("{prefix}{family}Set{suffix}"));
            makers.extend([
                maker(&format!("{map}.map"), pairs, &format!("list' {pair} ($M.listItemsi x)"))
                    .each(&format!("foldl {map}.insert' {map}.empty $x"))
                    .keyed(key),
                maker(&format!("{set}.set"), keys, "list' $key ($M.listItems x)")
                    .each(&format!("{set}.addList ({set}.empty, $x)"))
                    .keyed(key),
            ]);
        }
    }
    for (table, key, hashing) in [
        ("IntHashTable", "Int.int", ""),
        ("WordHashTable", "Word.word", ""),
        ("AtomTable", "Atom.atom", ""),
        ("HashTableFn", "Int.int", ""),
        ("HashTable", "Int.int", "(Key'.hashVal, Key'.sameKey)"),
    ] {
        let filled = format!(
            "let val t = {table}.mkTable {hashing} (8, Boom') in app ({table}.insert t) $x; t end"
        );
        let show = format!("sorted' (map {pair} ($M.listItemsi x))");
        makers.push(
            maker(&format!("{table}.hash_table"), pairs, &show).each(&filled).keyed(key).mutable(),
        );
    }
    makers.extend([
        maker("Fifo.fifo", LISTS, "list' $show (Fifo.contents x)")
            .each("foldl (fn (item, q) => Fifo.enqueue (q, item)) Fifo.empty $x"),
        maker("Queue.queue", LISTS, "list' $show (Queue.contents x)")
            .each("let val q = Queue.mkQueue () in app (fn y => Queue.enqueue (q, y)) $x; q end")
            .mutable(),
    ]);
    makers
}

fn others() -> Vec<Maker> {
    let date = "Date.date {year = #1 d, month = #2 d, day = #3 d, hour = #4 d, minute = 59, \
                second = #5 d, offset = SOME Time.zeroTime}";
    vec![
        maker("Ref.ref", "ref ($a) | ref ($b) | ref ($c)", "\"ref \" ^ $show (!x)").mutable(),
        maker("General.exn", "Boom' | Fail \"why\" | Subscript | Div | Option", "exnName x"),
        maker(
            "Time.time",
            "1500000 | 2000 | 86400000000 | 0 | ~1500000 | 999999 | 1600000000000000",
            "LargeInt.toString (Time.toMicroseconds x)",
        )
        .each("Time.fromMicroseconds $x"),
        maker(
            "Date.date",
            "(2020, Date.Feb, 29, 23, 59) | (1970, Date.Jan, 1, 0, 0) | \
             (1999, Date.Dec, 31, 12, 7)",
            "list' int' [Date.year x, Date.yearDay x, Date.day x, \
             Date.hour x, Date.minute x, Date.second x]",
        )
        .each(&format!("let val d = $x in {date} end")),
        maker("Random.rand", "(1, 2) | (17, 42) | (0, 0)", "\"rand\"").each("Random.rand $x"),
    ]
}
