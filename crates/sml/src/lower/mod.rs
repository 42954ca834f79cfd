//! Name resolution and lowering, in one pass.

mod application;
mod ascription;
mod bases;
mod decisions;
mod declarations;
mod declared;
mod emit;
mod exports;
mod expressions;
mod functions;
mod groups;
mod infix;
mod intrinsics;
pub mod inventory;
mod literals;
mod lookup;
mod matching;
mod members;
mod modules;
mod order;
mod patterns;
mod resume;
mod scripts;
mod sealing;
mod signatures;
mod types;
mod units;
mod unknown_infix;
mod unread;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use cmltopo_ir::{Bound, Builder, Index, Tag, Var};
use cmltopo_sml_syntax::ast::{Name, Range};
use cmltopo_source::{Diagnostic, FileId, Lowered, Origin, Severity, SourceMap, Span};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use functions::head;
pub(crate) use infix::{Step, fixity, postfix};
pub(crate) use patterns::pat_fixity;
pub use resume::Resumable;
use resume::{Bookmarks, Trees};
pub(crate) use signatures::OPTIONAL;

use crate::env::{Functor, Scope, Structure};
use crate::models::Library;
use crate::{Files, Format, Settings};

/// How many declarations and bindings functor applications may make, in all.
const MAX_EXPANSION: usize = 2_000_000;

/// Lowers `roots`, which can be read, in order. With `is_library`, unseen code uses their exports.
pub fn lower(
    files: &dyn Files,
    roots: &[(PathBuf, Format)],
    settings: &Settings,
    is_library: bool,
) -> Lowered {
    let trees = Trees::default();
    with_deep_stack(|| {
        lower_in_order(
            Job { files, trees: &trees, settings, is_library, keeps_bookmarks: false },
            roots,
        )
        .0
    })
}

/// Structures and scopes refer to earlier ones, and dropping such a chain recurses.
fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(128 << 20, work)
}

#[derive(Clone, Copy)]
struct Job<'a, 'f> {
    files: &'f dyn Files,
    /// Keeps the trees that scopes refer to.
    trees: &'a Trees,
    settings: &'f Settings,
    is_library: bool,
    keeps_bookmarks: bool,
}

fn lower_in_order<'a>(job: Job<'a, '_>, roots: &[(PathBuf, Format)]) -> (Lowered, Bookmarks<'a>) {
    let mut order: FxHashSet<(PathBuf, PathBuf)> = FxHashSet::default();
    let mut is_hooked = false;
    loop {
        // A function that is lowered alone would not know of the hook.
        let job = Job { keeps_bookmarks: job.keeps_bookmarks && !is_hooked, ..job };
        let mut lowerer = Lowerer::new(job, Builder::default(), SourceMap::default());
        lowerer.units.order = order;
        lowerer.is_hooked = is_hooked;
        lowerer.load_models();
        lowerer.program(roots);
        // The members of a group were taken in a wrong order, and now more is known of the right one.
        let has_learned = lowerer.units.has_learned_order || lowerer.is_hooked != is_hooked;
        if !has_learned || lowerer.has_errors() {
            return lowerer.finish();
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
    units: units::Units<'a>,
    tag_names: FxHashMap<Name, u32>,
    /// The user's constructors that no unseen code can name.
    private_tags: FxHashSet<Tag>,
    /// Every functor of the user's, in order.
    functors: Vec<Rc<Functor<'a>>>,
    functor_depth: usize,
    expansion: usize,
    diagnostics: IndexSet<Diagnostic>,
    warned: IndexSet<String>,
    bookmarks: Bookmarks<'a>,
    outline: literals::Outline<'a>,
    /// Counts what has been done that later declarations could notice, besides binding names.
    lasting_changes: usize,
    /// Where the outermost function that is being lowered starts.
    first_own_var: Option<usize>,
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
            units: units::Units::default(),
            tag_names: FxHashMap::default(),
            private_tags: FxHashSet::default(),
            functors: Vec::new(),
            functor_depth: 0,
            expansion: 0,
            diagnostics: IndexSet::new(),
            warned: IndexSet::new(),
            bookmarks: Bookmarks::default(),
            outline: literals::Outline::default(),
            lasting_changes: 0,
            first_own_var: None,
            is_halted: false,
            is_hooked: false,
        }
    }

    fn load_models(&mut self) {
        self.unit = self.builder.bind("unit", Bound::Unit);
        self.map.insert(self.unit, Origin::default());
        let none = self.construct("nil", self.unit, Span::default());
        self.hooks = self.emit(Bound::Ref(none), Span::default());

        let mut scope = Scope::default();
        for (library, tree) in self.job.settings.models.files() {
            debug_assert!(tree.errors.is_empty(), "{:?}", tree.errors);
            let declared = self.top_decs(&tree.decs, &mut scope);
            self.libraries.push((*library, declared));
        }
        self.pervasive = scope;
    }

    fn program(&mut self, roots: &[(PathBuf, Format)]) {
        let mut scope = self.pervasive.clone();
        let mut exports = Structure::default();
        for (path, format) in roots {
            let declared = self.unit(path, *format, &scope, Span::default());
            scope.extend(&declared);
            exports.extend(&declared);
        }

        self.end_program(&exports, &scope);
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    fn finish(mut self) -> (Lowered, Bookmarks<'a>) {
        let has_errors = self.has_errors();
        if !has_errors {
            self.type_literals();
        }
        // Beside an error, warnings are mostly its echoes.
        let wanted =
            |diagnostic: &Diagnostic| !has_errors || diagnostic.severity == Severity::Error;
        let mut diagnostics: Vec<Diagnostic> =
            self.diagnostics.into_iter().filter(wanted).collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        self.private_tags.iter().for_each(|&tag| self.builder.seal(tag));
        let program = (!has_errors).then(|| Arc::new(self.builder.finish(self.unit)));
        let bookmarks = Bookmarks {
            pervasive: self.pervasive,
            unit_and_hooks: Some((self.unit, self.hooks)),
            warned: self.warned,
            ..self.bookmarks
        };
        (
            Lowered {
                program,
                files: self.units.files,
                map: self.map,
                diagnostics,
                ..Lowered::default()
            },
            bookmarks,
        )
    }

    fn span(&self, range: Range) -> Span {
        self.context.file.map_or(self.context.blame, |file| Span {
            file,
            start: range.start,
            end: range.end,
        })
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

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.lasting_changes += 1;
        if !self.is_halted {
            self.diagnostics.insert(Diagnostic::error(code, span, message));
        }
    }

    /// Gives each message once.
    fn warn(&mut self, code: &'static str, span: Span, message: String) {
        if self.warned.insert(message.clone()) {
            self.lasting_changes += 1;
            self.diagnostics.insert(Diagnostic::warning(code, span, message));
        }
    }

    fn halt(&mut self, span: Span, message: String) {
        self.error("limit", span, message);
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
