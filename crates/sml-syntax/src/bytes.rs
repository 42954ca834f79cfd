//! Runs of bytes, of which words and numbers are made.

pub fn is_alphanumeric(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

pub fn run_end(bytes: &[u8], start: usize, fits: impl Fn(u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| fits(byte)).count()
}
