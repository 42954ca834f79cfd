//! The queries that read an `.anf` file by bodies.
//!
//! Every edit splits the file again. The outline and the texts of the bodies are barriers: what
//! has come out the same is not read again.

use std::ops::Range;
use std::sync::Arc;

use cmltopo_anf::{Part, TopLevel};
use cmltopo_ir::{Body, BodyId};
use cmltopo_source::Lowered;

use crate::database::{Db, Text};

/// Bodies are compared this many at a time, since a file may have tens of thousands.
const BATCH: usize = 64;

/// Some bodies in a row.
#[salsa::tracked]
struct Batch<'db> {
    #[returns(copy)]
    file: Text,
    #[returns(copy)]
    first_rank: u32,
    /// From the start of the first body to the end of the last.
    #[tracked]
    #[returns(ref)]
    text: String,
    /// Of each body in `text`.
    #[tracked]
    #[returns(ref)]
    ranges: Vec<Range<usize>>,
}

#[salsa::tracked]
struct BodyText<'db> {
    #[returns(copy)]
    file: Text,
    #[returns(copy)]
    rank: u32,
    #[tracked]
    #[returns(ref)]
    text: String,
}

fn contents(db: &dyn Db, file: Text) -> &str {
    file.file(db).as_ref().map_or("", |file| &file.text)
}

#[salsa::tracked(returns(ref))]
fn body_ranges(db: &dyn Db, file: Text) -> Vec<Range<usize>> {
    cmltopo_anf::body_ranges(contents(db, file))
}

#[salsa::tracked(returns(ref))]
fn outline(db: &dyn Db, file: Text) -> String {
    cmltopo_anf::outline(contents(db, file), body_ranges(db, file))
}

#[salsa::tracked(returns(ref), no_eq)]
fn top_level(db: &dyn Db, file: Text) -> Option<Part<TopLevel>> {
    cmltopo_anf::read_outline(outline(db, file))
}

/// A barrier too: a comment between two bodies moves the top level's spans, and concerns no body.
#[salsa::tracked(returns(ref))]
fn top_level_code(db: &dyn Db, file: Text) -> Option<Arc<TopLevel>> {
    top_level(db, file).as_ref().map(|top| Arc::clone(&top.code))
}

#[salsa::tracked(returns(ref))]
fn batches<'db>(db: &'db dyn Db, file: Text) -> Vec<Batch<'db>> {
    let batch = |(bodies, first_rank): (&[Range<usize>], u32)| {
        let (start, end) = (bodies[0].start, bodies[bodies.len() - 1].end);
        let ranges = bodies.iter().map(|body| body.start - start..body.end - start).collect();
        Batch::new(db, file, first_rank, contents(db, file)[start..end].to_owned(), ranges)
    };
    body_ranges(db, file).chunks(BATCH).zip((0..).step_by(BATCH)).map(batch).collect()
}

#[salsa::tracked(returns(ref), no_eq)]
fn bodies_of<'db>(db: &'db dyn Db, batch: Batch<'db>) -> Vec<Option<Part<Body>>> {
    let read = |(range, rank): (&Range<usize>, u32)| {
        let text = batch.text(db)[range.clone()].to_owned();
        body(db, BodyText::new(db, batch.file(db), rank, text)).clone()
    };
    batch.ranges(db).iter().zip(batch.first_rank(db)..).map(read).collect()
}

#[salsa::tracked(returns(ref), no_eq)]
fn body<'db>(db: &'db dyn Db, source: BodyText<'db>) -> Option<Part<Body>> {
    let top = top_level_code(db, source.file(db)).as_ref()?;
    cmltopo_anf::read_body(top, BodyId(source.rank(db)), source.text(db))
}

/// `None` if the file has an error.
pub fn by_bodies(db: &dyn Db, file: Text) -> Option<Lowered> {
    let top = top_level(db, file).as_ref()?;
    let bodies = batches(db, file).iter().flat_map(|&batch| bodies_of(db, batch));
    let bodies: Vec<&Part<Body>> = bodies.map(Option::as_ref).collect::<Option<_>>()?;
    cmltopo_anf::assemble(file.file(db).as_ref().ok()?, body_ranges(db, file), top, &bodies)
}
