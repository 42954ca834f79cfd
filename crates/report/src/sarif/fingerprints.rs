//! What identifies a result from one commit to the next, wherever its line has moved.

use rustc_hash::FxHashMap;

use crate::Location;

/// Only so many bytes of a line count, since one long line may have very many results.
const LONGEST_LINE: usize = 1_000;

/// How often each hash has been given.
#[derive(Default)]
pub struct Fingerprints(FxHashMap<u64, usize>);

impl Fingerprints {
    /// Results that agree in rule, file, line's text and subject are numbered in their order.
    pub fn next(&mut self, rule: &str, uri: &str, location: &Location, message: &str) -> String {
        let source = &location.source;
        let line = source.line_range(location.line as usize - 1).unwrap_or_default();
        let line = source.text[line].trim_ascii_start().bytes().take(LONGEST_LINE);
        // The rest of a message may change with the kind, or hold a line number.
        let subject = message.split('`').nth(1).unwrap_or_default();
        let words = [rule, uri, subject].into_iter().flat_map(|word| word.bytes().chain([0]));
        let bytes = words.chain(line.filter(|byte| !byte.is_ascii_whitespace()));
        // FNV-1a, since the hashers of libraries may change between releases.
        let hash = bytes.fold(0xCBF2_9CE4_8422_2325, |hash: u64, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
        });
        let count = self.0.entry(hash).or_default();
        *count += 1;
        format!("{hash:016x}:{count}")
    }
}
