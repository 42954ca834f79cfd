//! The JSON that scripts read.

use std::io::{self, Write};

use serde::Serialize;

#[derive(Serialize)]
struct Versioned<'a, T> {
    version: u32,
    #[serde(flatten)]
    result: &'a T,
}

pub fn write(out: &mut dyn Write, result: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, &Versioned { version: 1, result })?;
    writeln!(out)
}
