//! Reading by parts: the outline of a file, and each body on its own.
//!
//! A part with an error gives `None`. Only [`read`](crate::read) says what is wrong, so that the
//! messages never depend on how a file was split.

use std::ops::Range;
use std::sync::Arc;

use cmltopo_ir::{Body, BodyId, Builder, MAX_VARIABLES, Parts, Var};
use cmltopo_source::{Cuts, File, FileId, Lowered, LoweredBody, Origin, SourceMap, Span};

use crate::reader::Reader;
use crate::scope::{Scope, TopNames};
use crate::token::{CUT, Token};

/// The top level without its spans: all that a body depends on, besides its own text.
#[derive(Debug, PartialEq, Eq)]
pub struct TopLevel {
    /// It has no bodies yet.
    parts: Parts,
    names: TopNames,
}

/// The top level or a body, with its spans.
#[derive(Debug, PartialEq, Eq)]
pub struct Part<T> {
    pub code: Arc<T>,
    map: Arc<SourceMap>,
    /// Kept here, so that adding up the parts of a huge file stays in the cache.
    var_count: usize,
}

impl<T> Clone for Part<T> {
    fn clone(&self) -> Self {
        Part { code: Arc::clone(&self.code), map: Arc::clone(&self.map), ..*self }
    }
}

/// `text` with one byte in place of each body.
pub fn outline(text: &str, bodies: &[Range<usize>]) -> String {
    let (mut outline, mut from) = (String::new(), 0);
    for body in bodies {
        outline.push_str(&text[from..body.start]);
        outline.push_str(CUT);
        from = body.end;
    }
    outline + &text[from..]
}

pub fn read_outline(outline: &str) -> Option<Part<TopLevel>> {
    let mut reader = Reader::new(outline, FileId(0));
    reader.holes = Some(Vec::new());
    reader.advance();
    let result = reader.block_contents();
    if !reader.has_ended_well() {
        return None;
    }
    let top = Arc::new(reader.builder.finish(result));
    let (names, var_count) = (TopNames::new(&top), top.var_count());
    let parts = Parts { top, holes: reader.holes?.into(), bodies: Vec::new() };
    Some(Part { code: Arc::new(TopLevel { parts, names }), map: Arc::new(reader.map), var_count })
}

pub fn read_body(top: &TopLevel, BodyId(rank): BodyId, text: &str) -> Option<Part<Body>> {
    let hole: Var = *top.parts.holes.get(rank as usize)?;
    let mut reader = Reader::new(text, FileId::OF_BODY);
    reader.builder = Builder::for_body(&top.parts.top, 0);
    reader.map = SourceMap::for_body(top.parts.top.var_count());
    reader.scope = Scope::at_hole(&top.names, hole);
    reader.advance();
    let bound = reader.bound().ok().filter(|_| reader.has_ended_well())?;
    let root = reader.builder.bind("", bound);
    let span = Span::new(FileId::OF_BODY, 0..text.len());
    reader.map.insert(root, Origin { binder: span, expression: span });
    let code = Arc::new(reader.builder.finish_body(root));
    Some(Part { var_count: code.vars().count(), code, map: Arc::new(reader.map) })
}

/// `bodies` were read from these `ranges` of the file. `None` if the file has an error after all.
pub fn assemble(
    file: &Arc<File>,
    ranges: &[Range<usize>],
    top: &Part<TopLevel>,
    bodies: &[&Part<Body>],
) -> Option<Lowered> {
    let mut parts = top.code.parts.clone();
    let mut placed: Vec<LoweredBody> = Vec::with_capacity(ranges.len());
    let mut cuts = Cuts::default();
    let mut var_count = top.var_count;
    for (body, range) in bodies.iter().zip(ranges) {
        let text = Span::new(FileId(0), range.clone());
        cuts.push(text.start..text.end);
        var_count += body.var_count;
        parts.bodies.push(Arc::clone(&body.code));
        placed.push(LoweredBody { map: Arc::clone(&body.map), text });
    }
    // A hole without a body is a byte of the file that looks like a cut.
    (parts.holes.len() == parts.bodies.len() && var_count <= MAX_VARIABLES).then(|| Lowered {
        parts: Some(parts),
        files: vec![Arc::clone(file)],
        cuts: vec![Arc::new(cuts)],
        map: Arc::clone(&top.map),
        bodies: placed,
        ..Lowered::default()
    })
}

impl Reader<'_> {
    fn has_ended_well(&self) -> bool {
        self.token == Token::End && self.diagnostics.is_empty()
    }
}
