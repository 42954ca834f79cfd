//! Name resolution and lowering, in one pass.

mod application;
mod ascription;
mod assembly;
mod bases;
mod calls;
mod decisions;
mod declarations;
mod declared;
mod emit;
mod entry;
mod exports;
mod expressions;
mod flattening;
mod functions;
mod groups;
mod holes;
mod infix;
mod intrinsics;
pub mod inventory;
mod libraries;
mod literals;
mod lookup;
mod matching;
mod members;
mod modules;
mod order;
mod ownership;
mod patterns;
mod references;
mod scripts;
mod sealing;
mod sharing;
mod signatures;
mod starts;
mod top_level;
mod types;
mod units;
mod unknown_infix;
mod unread;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use cmltopo_ir::{Builder, Index, Tag, Var};
use cmltopo_sml_syntax::ast::{Name, Range};
use cmltopo_source::{Code, Diagnostic, FileId, Lowered, Manifest, Severity, SourceMap, Span};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

pub use assembly::{CurrentFile, Setback};
pub(crate) use functions::head;
pub use holes::LoweredFunction;
pub(crate) use infix::{Step, fixity, postfix};
pub(crate) use libraries::Deferred;
pub(crate) use patterns::pat_fixity;
pub(crate) use sharing::Class;
pub(crate) use signatures::OPTIONAL;
use starts::{Mentions, Survey};
pub use top_level::{Assumptions, TopLevel};

use crate::env::{Functor, Scope, Structure};
use crate::models::Library;
use crate::{Files, Format, Settings};

type Trees = elsa::FrozenVec<Arc<cmltopo_sml_syntax::ast::Tree>>;

/// How many declarations and bindings functor applications may make, in all.
const MAX_EXPANSION: usize = 2_000_000;
const DEEP_STACK: usize = 128 << 20;

/// Lowers `roots`, which can be read, in order. With `is_library`, unseen code uses their exports.
pub fn lower(
    files: &dyn Files,
    roots: &[(PathBuf, Format)],
    settings: &Settings,
    is_library: bool,
) -> Lowered {
    let trees = Trees::default();
    let job = Job { files, trees: Some(&trees), settings, is_library };
    with_deep_stack(|| lower_in_order(job, roots))
}

/// Structures and scopes refer to earlier ones, and dropping such a chain recurses.
fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(DEEP_STACK, work)
}

#[derive(Clone, Copy)]
struct Job<'a, 'f> {
    files: &'f dyn Files,
    /// Keeps the trees that scopes refer to. The models need none.
    trees: Option<&'a Trees>,
    settings: &'f Settings,
    is_library: bool,
}

fn lower_in_order<'a>(job: Job<'a, '_>, roots: &[(PathBuf, Format)]) -> Lowered {
    let mut order: FxHashSet<(PathBuf, PathBuf)> = FxHashSet::default();
    let mut is_hooked = false;
    loop {
        let mut lowerer = Lowerer::new(job, Builder::default(), SourceMap::default());
        lowerer.units.order = order;
        lowerer.is_hooked = is_hooked;
        lowerer.load_models();
        let exports = lowerer.program(roots);
        // The members of a group were taken in a wrong order, and now more is known of the right one.
        let has_learned = lowerer.units.has_learned_order || lowerer.is_hooked != is_hooked;
        if !has_learned || lowerer.has_errors() {
            return lowerer.finish(&exports);
        }
        is_hooked = lowerer.is_hooked;
        order = std::mem::take(&mut lowerer.units.order);
    }
}

/// Whose text is being lowered.
#[derive(Clone, Default)]
struct Context<'a> {
    /// `None` in a model.
    file: Option<FileId>,
    /// In a model, the user's expression that everything is attributed to.
    blame: Span,
    /// Inside an expression, so that this code may run many times.
    is_dynamic: bool,
    /// In the body of a model's functor, what the user passed.
    argument: Option<Rc<Structure<'a>>>,
}

struct Lowerer<'a, 'f> {
    job: Job<'a, 'f>,
    builder: Builder,
    map: SourceMap,
    /// The one `()` of the program.
    unit: Var,
    /// The cell in which `RunCML` keeps its cleaners.
    hooks: Var,
    context: Context<'a>,
    /// What every file starts with: all the models.
    pervasive: Scope<'a>,
    libraries: Vec<(Library, Structure<'a>)>,
    /// While a deferred model is declared.
    reserved: Option<libraries::Reserved>,
    units: units::Units<'a>,
    tag_names: FxHashMap<Name, u32>,
    /// The user's constructors that no unseen code can name.
    private_tags: FxHashSet<Tag>,
    /// Every functor of the user's, in order.
    functors: Vec<Rc<Functor<'a>>>,
    functor_depth: usize,
    expansion: usize,
    diagnostics: IndexSet<Diagnostic>,
    /// The messages that are given only once, each with a file that has it.
    warned: FxHashSet<(FileId, String)>,
    entered: Option<entry::Entered<'a>>,
    outline: literals::Outline<'a>,
    /// Where the outermost function that is being lowered starts.
    first_own_var: Option<usize>,
    holes: holes::Holes<'a>,
    /// If the settings ask for one.
    manifest: Option<Manifest>,
    calls: calls::Calls<'a>,
    flat: flattening::Flat<'a>,
    /// `None` in a top level.
    body: Option<holes::InBody<'a>>,
    /// A limit was passed, so nothing more is lowered.
    is_halted: bool,
    /// The program uses `Prim.hook` somewhere, so unseen code gets every exception that it raises.
    is_hooked: bool,
}

impl<'a, 'f> Lowerer<'a, 'f> {
    fn new(job: Job<'a, 'f>, builder: Builder, map: SourceMap) -> Self {
        Lowerer {
            job,
            builder,
            map,
            unit: Var::at(0),
            hooks: Var::at(0),
            context: Context::default(),
            pervasive: Scope::default(),
            libraries: Vec::new(),
            reserved: None,
            units: units::Units::default(),
            tag_names: FxHashMap::default(),
            private_tags: FxHashSet::default(),
            functors: Vec::new(),
            functor_depth: 0,
            expansion: 0,
            diagnostics: IndexSet::new(),
            warned: FxHashSet::default(),
            entered: None,
            outline: literals::Outline::default(),
            first_own_var: None,
            holes: holes::Holes::default(),
            manifest: job.settings.keeps_manifest.then(Manifest::default),
            calls: calls::Calls::default(),
            flat: flattening::Flat::default(),
            body: None,
            is_halted: false,
            is_hooked: false,
        }
    }

    /// Returns the exports.
    fn program(&mut self, roots: &[(PathBuf, Format)]) -> Rc<Structure<'a>> {
        self.find_cml_functions();
        let mut scope = self.pervasive.clone();
        let mut exports: Option<Rc<Structure<'a>>> = None;
        for (rank, (path, format)) in roots.iter().enumerate() {
            let declared = self.unit(path, *format, &scope, Span::default());
            self.note_root(path, *format, &declared);
            // Only an entry point is looked up after the last one.
            if rank + 1 < roots.len() || self.job.settings.entry.is_some() {
                scope.extend(&declared);
            }
            match &mut exports {
                Some(earlier) => Rc::make_mut(earlier).extend(&declared),
                None => exports = Some(declared),
            }
        }
        let exports = exports.unwrap_or_default();
        self.end_program(&exports, &scope);
        exports
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    fn finish(mut self, exports: &Structure<'a>) -> Lowered {
        let has_errors = self.has_errors();
        let typed = if has_errors { None } else { self.type_literals() };
        let mut manifest = self.finish_manifest();
        let libraries = self.units.namings.libraries(self.units.paths.len());
        let mut diagnostics = self.take_remarks().diagnostics;
        // Beside an error, warnings are mostly its echoes.
        diagnostics.retain(|(each, _)| !has_errors || each.severity == Severity::Error);
        let diagnostics = ownership::without_repeats(diagnostics, &libraries);
        self.private_tags.iter().for_each(|&tag| self.builder.seal(tag));
        let program = (!has_errors).then(|| self.builder.finish(self.unit));
        let mut starts = None;
        if let Some(program) = program.as_ref().filter(|_| typed.is_some() || manifest.is_some()) {
            let (mentions, entered) = (&Mentions::new(program), self.entered.as_ref());
            if let (Some(manifest), Some(entered)) = (&mut manifest, entered) {
                manifest.entry_starts_cml = mentions.starts_cml(entered);
            }
            let survey = typed.map(|typed| Survey { program, map: &self.map, mentions, typed });
            starts = survey.map(|survey| survey.starts(exports, entered));
        }
        let files = self.units.paths.iter().flat_map(|path| self.job.files.read(path)).collect();
        let whole = Lowered::whole(program, files, self.map);
        Lowered { diagnostics, manifest, starts, libraries, ..whole }
    }

    fn span(&self, range: Range) -> Span {
        let Range { start, end } = range;
        match (self.context.file, &self.body) {
            (None, _) => self.context.blame,
            (Some(_), Some(body)) if start >= body.start => {
                Span { file: FileId::OF_BODY, start: start - body.start, end: end - body.start }
            }
            (Some(file), _) => Span { file, start, end },
        }
    }

    fn is_in_model(&self) -> bool {
        self.context.file.is_none()
    }

    fn within<T>(&mut self, context: Context<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let lowered = cmltopo_ir::with_stack(|| lower(self));
        self.context = outer;
        lowered
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        if !self.is_halted {
            self.diagnostics.insert(Diagnostic::error(code, span, message));
        }
    }

    /// Gives each message once.
    fn warn(&mut self, code: Code, span: Span, message: String) {
        if self.warned.insert((span.file, message.clone())) {
            self.diagnostics.insert(Diagnostic::warning(code, span, message));
        }
    }

    fn halt(&mut self, span: Span, message: String) {
        self.error(Code::Limit, span, message);
        self.is_halted = true;
    }

    fn count_expansion(&mut self, span: Span, amount: usize) {
        if self.functor_depth > 0 {
            self.expansion += amount;
            if self.expansion > MAX_EXPANSION {
                self.halt(span, format!("applying functors makes more than {MAX_EXPANSION} declarations and bindings"));
            }
        }
    }
}
