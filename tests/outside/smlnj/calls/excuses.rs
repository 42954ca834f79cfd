//! The differences that are no fault of a model.

pub struct Excuse {
    /// Paths with spaces between, in which `*` at either end stands for any text.
    pub values: &'static str,
    /// A part of `CALL => what SML/NJ gave`.
    pub when: &'static str,
    pub reason: &'static str,
}

const fn excuse(values: &'static str, when: &'static str, reason: &'static str) -> Excuse {
    Excuse { values, when, reason }
}

/// Where `run` may differ from SML/NJ 110.79. The analysis must still allow for what that does.
pub const OF_RUN: &[Excuse] = &[excuse(
    "*.maxLen *.maxSize Int.precision Int.maxInt Int.minInt Word.wordSize",
    "",
    "it depends on the width of `int`",
)];
