//! The differences that are no fault of a model.

pub struct Excuse {
    /// Paths with spaces between, in which `*` at either end stands for any text.
    pub values: &'static str,
    /// Parts of `CALL => what SML/NJ gave <> what run gave`, with ` … ` between them. A part
    /// may have alternatives, with ` or ` between them. `(same result)` follows if that is so.
    pub when: &'static str,
    pub reason: &'static str,
}

const fn excuse(values: &'static str, when: &'static str, reason: &'static str) -> Excuse {
    Excuse { values, when, reason }
}

impl Excuse {
    pub fn applies(&self, path: &str, seen: &str) -> bool {
        let is_seen = |part: &str| part.split(" or ").any(|text| seen.contains(text));
        super::matches(self.values, path) && self.when.split(" … ").all(is_seen)
    }
}

/// Where `run` may differ from SML/NJ 110.79. The analysis must still allow for what that does.
#[rustfmt::skip]
pub const OF_RUN: &[Excuse] = &[
    excuse("*.maxLen *.maxSize Int.precision Int.maxInt Int.minInt Word.wordSize", "",
           "it depends on the width of `int`"),
    excuse("TextIO.canInput", "<> SOME 0", "CML's version counts only what it has read already"),
    excuse("SplaySetFn.find SplaySetFn.filter SplaySetFn.partition",
           "(same result) or SplaySetFn.find",
           "the order of the items that are tried follows the shape of the tree"),
    excuse("ListMergeSort.sort ListMergeSort.uniqueSort ArrayQSort.sort",
           "(same result) or fail' or op =", "which pairs are compared depends on the algorithm"),

    // In each of these, 110.79 goes against the Basis or the library's own description.
    excuse("*Slice.* Array2.*", "valOf Int.m … => raise Overflow … <> raise Subscript",
           "110.79 overflows while it checks an index"),
    excuse("*String.extract", "SOME (valOf Int.maxInt)) => no end", "110.79 crashes"),
    excuse("*Slice.subslice", "NONE) => … +~1 … <> raise Subscript",
           "110.79 gives a negative length"),
    excuse("*ArraySlice.collate", "", "110.79 skips every other element of the second slice"),
    excuse("*Slice.findi", "Slice.slice ( or Substring.substring (",
           "110.79 passes the index in the base"),
    excuse("*Char.toCString", "\\000",
           "110.79 writes one digit, which a digit after it would join"),
    excuse("Ref.exchange", "", "110.79 exchanges nothing"),
    excuse("Array2.row", "<> raise Subscript", "110.79 gives the row after the last"),
    excuse("Array2.appi Array2.modifyi Array2.foldi", "ColMajor",
           "110.79 reads beyond an empty region"),
    excuse("TextIO.*", "openString \"\" or openString (\"\") … Io",
           "110.79 cannot read all of an empty string"),
    excuse("Date.toString", "Jan  1", "110.79 pads the day with a space"),
    excuse("Word64.min", "", "110.79 gives the greater"),
    excuse("Word64.*", "=> raise Fail", "110.79 has not implemented it"),
    excuse("Int64.*", "=> raise Overflow", "110.79 scans 32 bits, and overflows in remainders"),
    excuse("Word64.toIntX", "<> raise Overflow", "110.79 drops the high bits"),
    excuse("Word64.scan Word64.fromString", "=> SOME … <> NONE", "110.79 takes a sign"),
    excuse("*.scan *.fromString", "\"0w9\" … => SOME",
           "110.79 takes `0w` before hexadecimal digits"),
    excuse("Int.sameSign Int31.sameSign Int32.sameSign",
           "=> true … <> false", "110.79 counts zero as positive"),
    excuse("Int32.*", "~2147483648 … ~1 … => raise Div",
           "110.79 takes the overflow for a division by zero"),
    excuse("Int64.fmt IntInf.fmt LargeInt.fmt", "HEX", "110.79 writes small letters"),
    excuse("IntInf.mod IntInf.rem LargeInt.mod LargeInt.rem", "=> 0 … <> raise Div",
           "110.79 divides 0 by 0"),
    excuse("IntInf.pow", "1 : IntInf.int, ~ … => 0", "110.79 gives 0 for a negative power of 1"),
    excuse("*.nextAfter *.toDecimal *.fromDecimal *Real.fmt Real64.fmt", "=> raise Fail",
           "110.79 has not implemented it"),
    excuse("*Real.fmt Real64.fmt", "GEN (SOME (0)) … => raise Size … (same result)",
           "110.79 refuses this precision only once it has the real"),
    excuse("IEEEReal.toString IEEEReal.scan IEEEReal.fromString", "a record with this field",
           "110.79 calls the field `class` `kind`"),
    excuse("*Real.scan *Real.fromString Real64.scan Real64.fromString", "=> NONE … <> SOME",
           "110.79 reads no infinity and no NaN"),
    excuse("*Real.scan *Real.fromString Real64.scan Real64.fromString Scan.*",
           "99999999999999999999999 … p76",
           "110.79 does not scan to the nearest real"),
    excuse("*Real.fmt Real64.fmt", "FIX … 1E300", "110.79 writes zeros after 15 digits"),
    excuse("*Real.fmt Real64.fmt", "/ 0.0) … <> raise Size",
           "110.79 checks the precision only for a finite real"),
    excuse("*Real.rem Real64.rem", "", "110.79 rounds the quotient, and so the remainder"),
    excuse("*.realFloor *.realCeil *.realTrunc *.realRound *.realMod *.split",
           "E300 or / 0.0 or => 0 or => ~0 or => (0, or => (~0,",
           "110.79 goes wrong at zeros and beyond 2^52"),
    excuse("*Real.toLargeInt Real64.toLargeInt", "TO_POSINF … 0.0) => 1", "110.79 rounds zero up"),
    excuse("*.toManExp *.fromManExp", "(0.0 or ~0.0 or / 0.0 or = 0.0 or E300",
           "110.79 goes wrong for what is not a normal real"),
    excuse("*Math.sin *Math.cos *Math.tan", "1E300", "110.79 does not reduce so large an angle"),
    excuse("*Math.tanh", "=> nan", "110.79 divides two infinities"),
    excuse("*Math.atan2 *Math.pow", "(0.0 or ~0.0 or / 0.0 or E300 or E10",
           "110.79 goes wrong at signed zeros, infinities and huge powers"),

    excuse("Format.format Scan.*", "%- or %# or %+ … => raise BadFormat",
           "110.79 refuses every flag"),
    excuse("ListFormat.scan", "",
           "110.79 looks for `sep` before `final`, and skips no space before an item"),
    excuse("SplaySetFn.all", "", "110.79 gives false without trying an item"),
];
