//! Fuzzes the reader that `READER` names: an extension, or `schedule`.

#![no_main]

#[path = "../tests/suite/pipeline.rs"]
mod pipeline;

use std::sync::LazyLock;

static READER: LazyLock<String> =
    LazyLock::new(|| std::env::var("READER").expect("READER names an extension"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pipeline::exercise(&READER, bytes));
