//! Counts the bytes in use, which takes a process of its own.

use std::alloc::System;
use std::path::Path;
use std::sync::Arc;

use cmltopo_db::{NoDisk, Source, Workspace};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn memory_stays_flat_over_ten_thousand_edits() {
    let mut workspace = Workspace::new(Source::Anf("a.anf".into()), Arc::new(NoDisk));
    let mut in_use_after = |edits: std::ops::Range<usize>| {
        for edit in edits {
            let extra = format!("let name{edit} = %con Tag{edit} u in ").repeat(edit % 5);
            let text = include_str!("../testdata/anf/server.anf")
                .replace("let u = () in", &format!("let u = () in {extra}"));
            workspace.set_text(Path::new("a.anf"), text.into());
            assert_eq!(workspace.analysis().unwrap().channels.len(), 2);
        }
        let stats = ALLOCATOR.stats();
        stats.bytes_allocated - stats.bytes_deallocated
    };
    let (early, late) = (in_use_after(0..500), in_use_after(500..10_000));
    assert!(late < early + 4_096, "{early} bytes became {late}");
}
