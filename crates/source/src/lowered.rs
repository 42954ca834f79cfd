//! The result of a front end, and the way from its variables back to the source.

use std::sync::Arc;

use cmltopo_ir::{BodyId, Parts, Place, Program, Var};

use crate::{Comments, Cuts, Diagnostic, File, FileId, Manifest, Origin, SourceMap, Span, Starts};

/// There are parts exactly when no diagnostic is an error.
///
/// A front end that makes holes assembles one after each edit, from shared maps whose spans have
/// not moved (see [`Cuts`]). Only `cuts`, each body's `text` and `diagnostics` are as of now.
#[derive(Debug, Default)]
pub struct Lowered {
    pub parts: Option<Parts>,
    /// Indexed by [`FileId`].
    pub files: Vec<Arc<File>>,
    /// Indexed by [`FileId`]; empty if there are no holes.
    pub cuts: Vec<Arc<Cuts>>,
    pub comments: Comments,
    /// Of the top level, with its holes. Its spans are those of the outlines.
    pub map: Arc<SourceMap>,
    /// Indexed by [`BodyId`].
    pub bodies: Vec<LoweredBody>,
    pub diagnostics: Vec<Diagnostic>,
    /// For Standard ML, if it was asked for.
    pub manifest: Option<Manifest>,
    /// For Standard ML that was lowered with types.
    pub starts: Option<Starts>,
    /// Indexed by [`FileId`]: the library behind an anchor that has the file, as the project names
    /// it. Empty unless this is Standard ML.
    pub libraries: Vec<Option<Arc<str>>>,
}

/// Where a body comes from.
#[derive(Debug)]
pub struct LoweredBody {
    /// Its spans in [`FileId::OF_BODY`] count from the start of `text`.
    pub map: Arc<SourceMap>,
    /// Where it stands now. All its mentions and named binders lie in here.
    pub text: Span,
}

impl Lowered {
    /// The result of a front end that made no holes.
    pub fn whole(program: Option<Program>, files: Vec<Arc<File>>, map: SourceMap) -> Lowered {
        let parts = program.map(|program| Parts::whole(Arc::new(program)));
        Lowered { parts, files, map: Arc::new(map), ..Lowered::default() }
    }

    /// `None` for a file of the user's own.
    pub fn library_of(&self, file: FileId) -> Option<&Arc<str>> {
        self.libraries.get(file.0 as usize)?.as_ref()
    }

    /// The program, if it has no errors and no holes.
    pub fn program(&self) -> Option<&Arc<Program>> {
        self.parts.as_ref().filter(|parts| parts.holes.is_empty()).map(|parts| &parts.top)
    }

    /// Where a span that was made for the top level or for a body lies in the files now.
    pub fn current(&self, body: Option<BodyId>, span: Span) -> Span {
        match (body, self.cuts.get(span.file.0 as usize)) {
            (Some(BodyId(rank)), _) if span.file == FileId::OF_BODY => {
                let Span { file, start, .. } = self.bodies[rank as usize].text;
                Span { file, start: start + span.start, end: start + span.end }
            }
            (_, Some(cuts)) => {
                Span { start: cuts.in_file(span.start), end: cuts.in_file(span.end), ..span }
            }
            (_, None) => span,
        }
    }

    fn map_of(&self, body: Option<BodyId>) -> &SourceMap {
        body.map_or(&self.map, |BodyId(rank)| &self.bodies[rank as usize].map)
    }

    /// Where the variable stands in the files as they are now.
    pub fn origin(&self, Place { body, var }: Place) -> Origin {
        let Origin { binder, expression } = self.map_of(body).origin(var);
        Origin { binder: self.current(body, binder), expression: self.current(body, expression) }
    }

    /// Just that part of [`origin`](Self::origin).
    pub fn expression(&self, Place { body, var }: Place) -> Span {
        self.current(body, self.map_of(body).origin(var).expression)
    }

    /// Each name in the source that stands for a variable or binds one, in no particular order.
    pub fn mentions(&self) -> impl Iterator<Item = (Span, Place)> {
        let bodies = (0..self.bodies.len() as u32).map(|rank| Some(BodyId(rank)));
        [None].into_iter().chain(bodies).flat_map(|body| self.mentions_in(body, None))
    }

    /// Those of [`mentions`](Self::mentions) that contain `span`.
    pub fn mentions_around(&self, span: Span) -> impl Iterator<Item = (Span, Place)> {
        let around = (0..).zip(&self.bodies).filter(move |(_, body)| body.text.contains(span));
        let parts = [None].into_iter().chain(around.map(|(rank, _)| Some(BodyId(rank))));
        parts
            .flat_map(move |body| self.mentions_in(body, Some(span.file)))
            .filter(move |(mention, _)| mention.contains(span))
    }

    /// The mentions of the top level or of a body. It may leave out those that are not in `file`.
    fn mentions_in(
        &self,
        body: Option<BodyId>,
        file: Option<FileId>,
    ) -> impl Iterator<Item = (Span, Place)> {
        let map = self.map_of(body);
        let place = move |var: Var| Place { body: body.filter(|_| map.has(var)), var };
        let is_named = move |&var: &Var| {
            self.parts.as_ref().is_some_and(|parts| !parts.name(place(var)).is_empty())
        };
        let binders = map.vars().filter(is_named).map(|var| (map.origin(var).binder, var));
        let all = map.mentions.iter().copied().chain(binders);
        all.filter(move |(span, _)| body.is_some() || file.is_none_or(|file| file == span.file))
            .map(move |(span, var)| (self.current(body, span), place(var)))
    }
}
