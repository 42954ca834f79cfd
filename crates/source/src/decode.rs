use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// No file may be larger, in bytes.
const MAX_FILE_SIZE: u64 = 64 << 20;

/// The text of a saved file: by its byte-order mark, else UTF-16 if it looks so, else UTF-8, else
/// Latin-1.
pub fn decode(bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    // Source text starts in ASCII, so in UTF-16 every other byte there is zero.
    let unmarked = match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    if let Some(encoding) = unmarked {
        return encoding.decode_without_bom_handling(&bytes).0.into_owned();
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
    })
}

/// `text` for a compiler, in the encoding of the saved file that it came from if that is Latin-1.
/// Its string literals then keep their bytes.
pub fn encode_like(saved: &[u8], text: &str) -> Vec<u8> {
    let is_latin =
        Encoding::for_bom(saved).is_none() && !saved.contains(&0) && str::from_utf8(saved).is_err();
    if is_latin { WINDOWS_1252.encode(text).0.into_owned() } else { text.as_bytes().to_vec() }
}

/// All the bytes of `reader`, as text.
pub fn read_text(name: &str, reader: impl Read) -> Result<Arc<str>, String> {
    let mut bytes: Vec<u8> = Vec::new();
    let size = reader
        .take(MAX_FILE_SIZE + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("cannot read {name}: {error}"))?;
    if size as u64 > MAX_FILE_SIZE {
        return Err(format!("{name} is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20));
    }
    Ok(decode(bytes).into())
}

pub fn read_file(path: &Path) -> Result<Arc<str>, String> {
    let name = path.to_string_lossy();
    read_text(
        &name,
        std::fs::File::open(path).map_err(|error| format!("cannot read {name}: {error}"))?,
    )
}
