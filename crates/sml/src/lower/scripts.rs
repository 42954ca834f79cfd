//! Files for the interactive top level, which load others with `use` and `CM.make`.
//!
//! SML/NJ compiles and runs the declarations up to a `;` as one unit. A file that a unit loads sees
//! the units before, and the units after see the file.

use std::path::PathBuf;
use std::rc::Rc;

use cmltopo_ir::{Bound, Tag, with_stack};
use cmltopo_sml_syntax::ast::{Constant, Dec, DecKind, Exp, ExpKind, Path, Range, Rule, Tree};
use cmltopo_source::{Code, FileId, Span};

use super::Lowerer;
use super::unread::{Reach, unknown_names_over};
use crate::Format;
use crate::env::{Key, Operand, Scope, Space, Structure, Val};
use crate::project::{Spelling, Target};

/// The last names of the functions that load code, with where they are in SML/NJ or in Poly/ML.
const LOADERS: [(&str, &str); 7] = [
    ("use", "use"),
    ("make", "CM.make"),
    ("autoload", "CM.autoload"),
    ("useFile", "Backend.Interact.useFile"),
    ("useStream", "Backend.Interact.useStream"),
    ("use_file", "Backend.Interact.use_file"),
    ("evalStream", "Backend.Interact.evalStream"),
];

/// The files of one call of a loader.
type Directive = (Format, Vec<(String, Range)>);

/// The names of a script so far.
struct Script<'a> {
    /// What its next declaration sees.
    scope: Scope<'a>,
    /// Without the declarations of the current unit.
    committed: Scope<'a>,
    /// What the current unit has declared.
    pending: Structure<'a>,
    /// What the units before have declared, and what any has loaded.
    declared: Structure<'a>,
    /// The current unit has loaded a file.
    has_loaded: bool,
}

impl<'a> Script<'a> {
    fn declare(&mut self, declared: &Structure<'a>) {
        self.scope.extend(declared);
        self.pending.extend(declared);
    }

    /// SML/NJ would refuse a name that this adds to `committed`; other compilers need not.
    fn seen_by_loaded_file(&self) -> Scope<'a> {
        let is_new = |(space, name): &Key| self.committed.get(*space, name).is_none();
        self.committed.with(&self.pending.filtered(is_new))
    }

    fn add_loaded(&mut self, loaded: &Structure<'a>) {
        let is_new = |(space, name): &Key| self.scope.get(*space, name).is_none();
        self.scope.extend(&Structure { is_open: loaded.is_open, ..loaded.filtered(is_new) });
        self.committed.extend(loaded);
        self.declared.extend(loaded);
        self.has_loaded = true;
    }

    fn end_unit(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        if std::mem::take(&mut self.has_loaded) {
            self.scope = self.committed.with(&pending);
        }
        self.committed = self.scope.clone();
        self.declared.append(pending);
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn script(&mut self, tree: &'a Tree, scope: &Scope<'a>) -> Structure<'a> {
        let outer = std::mem::take(&mut self.units.top_level);
        let mut script = Script {
            scope: scope.clone(),
            committed: scope.clone(),
            pending: Structure::default(),
            declared: Structure::default(),
            has_loaded: false,
        };
        for (rank, dec) in tree.decs.iter().enumerate() {
            cmltopo_ir::checkpoint();
            let mentions = self.units.loader_mentions.len();
            self.script_dec(dec, &mut script);
            if script.has_loaded || self.units.loader_mentions.len() > mentions {
                self.units.last_loads.extend(self.context.file.map(|file| (file, dec.range.end)));
            }
            if tree.semicolons.binary_search(&rank).is_ok() {
                script.end_unit();
            }
        }
        script.end_unit();
        self.units.top_level = outer;
        script.declared
    }

    fn script_dec(&mut self, dec: &'a Dec, script: &mut Script<'a>) {
        let (at, mentions) = (self.span(dec.range), self.units.loader_mentions.len());
        let may_load = self.units.may_load_later;
        self.units.top_level.clear();
        self.units.top_level.extend([script.committed.clone(), script.scope.clone()]);
        let (declared, called_at_once) = match &dec.kind {
            DecKind::Val(plain, recursive)
                if let ([Rule { pat, body }], []) = (&plain[..], &recursive[..]) =>
            {
                let (subject, mut declared) = (self.script_exp(body, script), Structure::default());
                for (name, item) in self.bind_pattern(pat, subject, &script.scope, "Bind") {
                    declared.insert(Space::Value, &name, item);
                }
                (declared, Some(body))
            }
            _ => (with_stack(|| self.dec(dec, &script.scope)), None),
        };
        self.units.top_level.clear();
        self.note_top_dec(dec, &script.scope, &declared);
        let mentioned = &self.units.loader_mentions[mentions..];
        if !may_load && mentioned.is_empty() {
            return script.declare(&declared);
        }
        let is_spent = |mention: &Span| {
            mention.file == at.file
                && called_at_once
                    .is_some_and(|body| self.calls_at_once(body, *mention, &script.scope))
        };
        self.units.may_load_later |= !mentioned.iter().all(is_spent);
        let earlier = match mentioned.is_empty() {
            true => declared.clone(),
            false => self.own_part(&script.scope),
        };
        if !may_load && self.units.may_load_later {
            self.hand_over_scope(&script.scope, &Reach::Everything, at);
        }
        script.declare(&unknown_names_over(&earlier));
        script.declare(&declared);
        if self.units.may_load_later {
            // Any declaration from here on may load a file, which may use and hide these.
            self.hand_over(&declared, at);
            script.declare(&unknown_names_over(&declared));
        }
    }

    /// Lowers an expression at the top level, and obeys the directives that it is sure to reach.
    fn script_exp(&mut self, exp: &'a Exp, script: &mut Script<'a>) -> Operand<'a> {
        let span = self.span(exp.range);
        if let Some(directive) = self.directive(exp, &script.scope) {
            return Operand { val: self.obey(directive, script, span), span };
        }
        let is_directive = |exp: &Exp| self.directive(exp, &script.scope).is_some();
        let val = match &exp.kind {
            ExpKind::Sequence(steps) => steps
                .iter()
                .fold(Val::Unknown, |_, step| with_stack(|| self.script_exp(step, script)).val),
            // A project that has errors is refused, so making one succeeds.
            ExpKind::If(parts) if is_directive(&parts[0]) => {
                self.script_exp(&parts[0], script);
                with_stack(|| self.script_exp(&parts[1], script)).val
            }
            ExpKind::Flat(atoms)
                if let [function, argument] = &atoms[..]
                    && self.is_pervasive_named(function, &["ignore"], &script.scope)
                    && is_directive(argument) =>
            {
                self.script_exp(argument, script);
                Val::Var(self.unit)
            }
            _ => return self.exp(exp, &script.scope),
        };
        Operand { val, span }
    }

    /// `use "file"`, `app use ["file", ...]` or `CM.make "project"`.
    fn directive(&self, exp: &Exp, scope: &Scope<'a>) -> Option<Directive> {
        let ExpKind::Flat(atoms) = &exp.kind else { return None };
        let (function, arguments) = match &atoms[..] {
            [function, _] => (function, &atoms[1..]),
            [each, function, Exp { kind: ExpKind::List(items), .. }]
                if self.is_pervasive_named(each, &["app", "map"], scope) =>
            {
                (function, &items[..])
            }
            _ => return None,
        };
        let ExpKind::Path(path) = &function.kind else { return None };
        let format = match self.loader(path, scope)? {
            "use" | "useFile" => Format::Sml,
            "make" | "autoload" => Format::Cm,
            _ => return None,
        };
        let literal = |exp: &Exp| match &exp.kind {
            ExpKind::Constant(Constant::String(bytes)) => {
                Some((String::from_utf8_lossy(bytes).into_owned(), exp.range))
            }
            _ => None,
        };
        Some((format, arguments.iter().map(literal).collect::<Option<_>>()?))
    }

    fn obey(&mut self, (format, files): Directive, script: &mut Script<'a>, span: Span) -> Val<'a> {
        for (name, range) in files {
            let at = self.span(range);
            let path = Spelling { text: name, is_native: format == Format::Sml };
            match self.with_paths(|paths| paths.cm_target(&path)) {
                Target::File(beside) => {
                    if path.is_anchored() {
                        self.units.namings.add_anchored(at, &path.text);
                    }
                    let found = self.find_used(beside, &path.text);
                    let (mentions, could_load) =
                        (self.units.loader_mentions.len(), self.units.may_load_later);
                    let loaded = self.unit(&found, format, &script.seen_by_loaded_file(), at);
                    script.add_loaded(&loaded);
                    self.note_loaded(&Target::File(found), &path.text, at);
                    // A script has dealt with its own mentions.
                    if format == Format::Sml && could_load == self.units.may_load_later {
                        self.units.loader_mentions.truncate(mentions);
                    }
                }
                standard @ Target::Standard(_) => self.note_loaded(&standard, &path.text, at),
                Target::Unmapped(anchor) => {
                    self.warn_unmapped(&path.text, &anchor, at);
                    self.note_loaded(&Target::Unmapped(anchor), &path.text, at);
                }
            }
        }
        self.units.top_level = vec![script.committed.clone(), script.scope.clone()];
        Val::Var(match format {
            Format::Sml => self.unit,
            Format::Cm | Format::Mlb => self.emit(Bound::Construct(Tag::TRUE, self.unit), span),
        })
    }

    /// SML/NJ looks in the working folder, which is mostly that of the first file.
    fn find_used(&self, beside: PathBuf, name: &str) -> PathBuf {
        let candidates =
            [self.path_of(FileId(0)).with_file_name("").join(name), beside.clone(), name.into()];
        let found = candidates.into_iter().find(|path| self.job.files.identity(path).is_some());
        self.with_paths(|paths| paths.tidy(&found.unwrap_or(beside), &self.path_of(FileId(0))))
    }

    /// Whether `exp` has one of these last names, and is a function of the models.
    fn is_pervasive_named(&self, exp: &Exp, names: &[&str], scope: &Scope<'a>) -> bool {
        matches!(&exp.kind, ExpKind::Path(path) if names.contains(&&*path.name)
            && matches!(Self::named_value(scope, &path.to_string()), Some(Val::Model(_))))
    }

    /// The last name of the loader that `path` stands for.
    pub(super) fn loader(&self, path: &Path, scope: &Scope<'a>) -> Option<&'static str> {
        let &(name, home) = LOADERS.iter().find(|(name, _)| path.name == *name)?;
        let is_loader = match Self::named_value(scope, &path.to_string()) {
            Some(val) => Self::named_value(&self.pervasive, home)
                .is_some_and(|model| val.or(&model).candidates().len() == val.candidates().len()),
            None => match path.qualifiers.last() {
                Some(structure) => ["CM", "Interact", "PolyML"].contains(&structure.as_str()),
                None => name.starts_with("use"),
            },
        };
        (is_loader && !self.is_in_model()).then_some(name)
    }

    /// Stands for a loader whose file is not known: it may run code that uses the top level.
    pub(super) fn unobeyed_loader(&mut self, path: &Path) -> Val<'a> {
        let at = self.span(path.range);
        let message = format!(
            "what `{path}` loads here counts as unseen code, which may use every top-level name"
        );
        self.warn_here(Code::UnknownFile, at, message);
        self.units.loader_mentions.push(at);
        self.refuse_body();
        // Handing over a functor lowers its body, which may mention a loader again.
        let top_level = std::mem::take(&mut self.units.top_level);
        if !top_level.is_empty() {
            for scope in &top_level {
                self.hand_over_scope(scope, &Reach::Everything, at);
            }
            // A project that is made again shares its state.
            let projects: Vec<Rc<Structure<'a>>> = self.units.projects.values().cloned().collect();
            for exports in projects {
                self.hand_over(&exports, at);
            }
        }
        self.units.top_level = top_level;
        Val::Unknown
    }

    /// Whether `exp` only calls the loader at `mention`, and keeps it for no later time.
    fn calls_at_once(&self, exp: &Exp, mention: Span, scope: &Scope<'a>) -> bool {
        let is_it = |exp: &Exp| matches!(&exp.kind, ExpKind::Path(path) if path.range.start == mention.start);
        let inside = |exp: &Exp| with_stack(|| self.calls_at_once(exp, mention, scope));
        match &exp.kind {
            ExpKind::Flat(atoms) => match &atoms[..] {
                [function, argument] => is_it(function) || inside(argument),
                [each, function, _] if self.is_pervasive_named(each, &["app"], scope) => {
                    is_it(function)
                        || matches!(&function.kind, ExpKind::Fn(rules)
                            if rules.iter().any(|rule| inside(&rule.body)))
                }
                _ => false,
            },
            ExpKind::Sequence(parts) | ExpKind::AndAlso(parts) | ExpKind::OrElse(parts) => {
                parts.iter().any(inside)
            }
            ExpKind::If(parts) => parts.iter().any(inside),
            ExpKind::Case(first, rules) | ExpKind::Handle(first, rules) => {
                inside(first) || rules.iter().any(|rule| inside(&rule.body))
            }
            _ => false,
        }
    }
}
