//! The entry point: a function to call, or an expression to evaluate, once the top level has run.

use std::path::Path;
use std::rc::Rc;

use cmltopo_ir::{Bound, Tag};
use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::{Dec, DecKind};
use cmltopo_source::{Code, ENTRY_FILE, EntryPoint, Span, nearest_name};

use super::Lowerer;
use super::starts::exported_values;
use crate::env::{Operand, Scope, Structure, Val};
use crate::project::is_name_character;
use crate::{Format, Settings};

/// The entry point, once it is lowered.
pub struct Entered<'a> {
    pub point: EntryPoint,
    /// The ranks of the variables that were made for it.
    pub vars: std::ops::Range<usize>,
    /// Has the function, or else the expression's value as `it`.
    pub scope: Scope<'a>,
}

impl Settings {
    /// The text of [`ENTRY_FILE`], if the entry point is more than a name.
    pub fn entry_expression(&self) -> Option<&str> {
        self.entry.as_deref().filter(|entry| !is_name(entry.trim()))
    }
}

fn is_name(text: &str) -> bool {
    let is_word =
        |part: &str| part.starts_with(char::is_alphabetic) && part.chars().all(is_name_character);
    let is_symbol =
        |part: &str| !part.is_empty() && part.chars().all(|c| "!%&$#+-/:<=>?@\\~`^|*".contains(c));
    let mut parts = text.rsplit('.');
    parts.next().is_some_and(|last| is_word(last) || is_symbol(last)) && parts.all(is_word)
}

/// The parser makes `val it = e` of an expression, and gives `it` the place of `e`.
fn is_expression(dec: &Dec) -> bool {
    let DecKind::Val(rules, _) = &dec.kind else { return false };
    rules.iter().any(|it| it.body.range == it.pat.range)
}

impl<'a> Lowerer<'a, '_> {
    /// The entry point also sees the members of a project that it does not export.
    pub(super) fn enter(&mut self, entry: &str, exports: &Structure<'a>, scope: &Scope<'a>) {
        let members = self.units.members.iter();
        let mut scope = members.fold(scope.clone(), |scope, each| scope.with(each)).with(exports);
        let first = self.builder.var_count();
        let point = match self.job.settings.entry_expression() {
            Some(_) => self.evaluate_entry(&mut scope),
            None => self.call_entry(entry.trim(), exports, &scope),
        };
        let vars = first..self.builder.var_count();
        self.entered = point.map(|point| Entered { point, vars, scope });
    }

    pub(super) fn is_in_entry(&self) -> bool {
        let source = self.context.file.and_then(|file| self.units.sources.get(&file));
        source.is_some_and(|(path, _)| path.as_os_str() == ENTRY_FILE)
    }

    fn call_entry(
        &mut self,
        name: &str,
        exports: &Structure<'a>,
        scope: &Scope<'a>,
    ) -> Option<EntryPoint> {
        let Some(entry) = Self::named_value(scope, name) else {
            let hint = suggestion(name, exports);
            let message =
                format!("the entry point `{name}` is not a value that the program defines{hint}");
            self.error(Code::UnboundName, Span::default(), message);
            return None;
        };
        let span =
            if let Val::Var(var) = entry { self.map.origin(var).binder } else { Span::default() };
        let operands = [entry, Val::Unknown].map(|val| Operand { val, span });
        self.apply(
            &self.model("Model'.callEntry"),
            &Operand { val: Val::Tuple(Rc::new(operands)), span },
            span,
        );
        Some(EntryPoint::Function(name.to_owned()))
    }

    /// The text is read as at the prompt, so declarations may come before the expression.
    fn evaluate_entry(&mut self, scope: &mut Scope<'a>) -> Option<EntryPoint> {
        let path = Path::new(ENTRY_FILE);
        let file = self.file(path, Span::default())?;
        let tree = self.job.files.tree(path, Dialect::default());
        let last = tree.decs.last();
        let range = last.map(|dec| dec.range).unwrap_or_default();
        let span = Span { file, start: range.start, end: range.end };
        if tree.errors.is_empty() && !last.is_some_and(is_expression) {
            self.error(Code::Syntax, span, "the entry point must be a name or an expression");
        }
        // Like a function that is named, it may shut CML down without having started it.
        if let Some(Val::Var(cell)) = Self::named_value(&self.pervasive, "Model'Hooks.isEntered") {
            let truth = self.emit(Bound::Construct(Tag::TRUE, self.unit), span);
            self.emit(Bound::Set(cell, truth), span);
        }
        let declared = self.unit(path, Format::Sml, scope, span);
        scope.extend(&declared);
        Some(EntryPoint::Expression(span))
    }
}

/// The export that `name` lacks the structure of, or that it misspells.
fn suggestion(name: &str, exports: &Structure<'_>) -> String {
    let values = exported_values(exports);
    let names = || values.iter().map(|(name, _)| name.as_str());
    let ending = format!(".{name}");
    let near = names().find(|each| each.ends_with(&ending)).or_else(|| nearest_name(name, names()));
    near.map_or(String::new(), |near| format!("; did you mean `{near}`?"))
}
