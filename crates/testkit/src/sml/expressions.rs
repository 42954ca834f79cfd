//! Expressions of a given type. `size` is about how many rules go into one.

use std::collections::BTreeMap;

use super::rules::{IDIOMS, LEAVES, RISKS, Rule, USES, VALUES};
use super::scope::Scope;
use super::types::{FIRST_ORDER, Substitution, Ty};
use super::{Generator, indented};

/// Below this many templates, nothing more is used than must be.
const MAX_DEPTH: usize = 7;

/// A longer expression gets lines of its own.
const SHORT: usize = 36;

impl Generator {
    /// One step of the main thread.
    pub(super) fn statement(&mut self, scope: &Scope) -> String {
        let (values, declared) = (scope.values(), scope.declared_types());
        let ty = match (self.below(10), self.pick(&values), self.pick(&declared)) {
            (0..4, Some((path, ty)), _) => return self.use_of(path, ty, scope, 3),
            (0..7, _, Some(ty)) => ty.clone(),
            _ => self.any_type(scope, 1),
        };
        let template = "let val $x = `'a` in `use $x: 'a`; `unit with $x: 'a` end";
        self.fill(template, Substitution::from([("'a".to_owned(), ty)]), scope, 6)
    }

    /// A step that takes a new channel through an idiom, and prints nothing.
    pub(super) fn idiom(&mut self, scope: &Scope) -> String {
        let template = IDIOMS.expand("program", &mut |limit| self.below(limit));
        self.fill(&template, Substitution::new(), scope, 0)
    }

    pub(super) fn expression(&mut self, ty: &Ty, scope: &Scope, size: usize) -> String {
        let values = scope.values();
        if ty.name == "unit"
            && self.depth < MAX_DEPTH
            && self.chance(if size == 0 { 70 } else { 35 })
            && let Some((path, ty)) = self.pick_recent(&values)
        {
            return self.use_of(path, ty, scope, size);
        }
        let fitting: Vec<&str> =
            values.iter().filter(|value| value.1 == ty).map(|value| value.0).collect();
        if ty.name != "unit"
            && self.chance(if size == 0 { 85 } else { 15 })
            && let Some(path) = self.pick_recent(&fitting)
        {
            return (*path).to_owned();
        }
        if size == 0 {
            let first_maker = scope.makers.iter().find(|rule| rule.ty == *ty);
            return self.by_rule(LEAVES.iter().chain(first_maker), ty, scope, 0).expect("a leaf");
        }
        let size = size - 1;
        let is_general = |rule: &&Rule| rule.ty.is_variable();
        let special = match self.below(20) {
            0..3 => self.call(ty, scope, size),
            3..5 => Some(self.with_declarations(ty, scope, size)),
            5..7 => Some(self.with_handler(ty, scope, size)),
            7..9 => Some(self.with_risk(ty, scope, size)),
            9..14 => {
                let rules = VALUES.iter().chain(&scope.makers).filter(|rule| !is_general(rule));
                self.by_rule(rules, ty, scope, size)
            }
            _ => None,
        };
        special.or_else(|| self.by_rule(VALUES.iter().filter(is_general), ty, scope, size)).unwrap()
    }

    /// Does something with the value of this name, down to the channels and numbers in it.
    fn use_of(&mut self, path: &str, ty: &Ty, scope: &Scope, size: usize) -> String {
        let (rule, found) = self.fitting_rule(USES.iter().chain(&scope.uses), ty).expect("a use");
        self.fill(&rule.template.replace("$it", path), found, scope, size.saturating_sub(1))
    }

    fn fitting_rule<'r>(
        &mut self,
        rules: impl Iterator<Item = &'r Rule>,
        ty: &Ty,
    ) -> Option<(&'r Rule, Substitution)> {
        let fitting = |rule: &'r Rule| {
            let mut found = Substitution::new();
            rule.ty.matches(ty, &mut found).then_some((rule, found))
        };
        self.pick(&Vec::from_iter(rules.filter_map(fitting))).cloned()
    }

    fn by_rule<'r>(
        &mut self,
        rules: impl Iterator<Item = &'r Rule>,
        ty: &Ty,
        scope: &Scope,
        size: usize,
    ) -> Option<String> {
        let (rule, found) = self.fitting_rule(rules, ty)?;
        Some(self.fill(&rule.template, found, scope, size))
    }

    /// Applies a function that is in scope.
    fn call(&mut self, ty: &Ty, scope: &Scope, size: usize) -> Option<String> {
        let mut functions = scope.values();
        functions.retain(|(_, function)| function.name == "->" && function.arguments[1] == *ty);
        let (path, function) = self.pick(&functions)?;
        Some(self.fill(
            &format!("{path} `{}`", function.arguments[0]),
            Substitution::new(),
            scope,
            size,
        ))
    }

    fn with_declarations(&mut self, ty: &Ty, scope: &Scope, size: usize) -> String {
        let (mut inner, mut declarations) = (scope.clone(), String::new());
        for _ in 0..1 + self.below(2) {
            declarations += &self.local_declaration(&mut inner, size / 2).0;
        }
        let body = self.fill(&format!("`unit`; `{ty}`"), Substitution::new(), &inner, size / 2);
        format!("let\n{}\nin\n{}\nend", indented(&declarations, 2), indented(&body, 2))
    }

    /// Raises one exception that is in scope and handles one, which may be the same.
    fn with_handler(&mut self, ty: &Ty, scope: &Scope, size: usize) -> String {
        let exceptions = scope.exceptions();
        let raised = *self.pick_recent(&exceptions).unwrap();
        let handled = if self.chance(60) { raised } else { *self.pick(&exceptions).unwrap() };
        let argument = raised.1.map_or(String::new(), |payload| format!(" `{payload}`"));
        let arm = match handled {
            (path, Some(payload)) => {
                format!("{path} $x => (`use $x: {payload}`; `{ty} with $x: {payload}`)")
            }
            (path, None) => format!("{path} => `{ty}`"),
        };
        let raising = match self.below(3) {
            0 => format!("raise {}{argument}", raised.0),
            1 => format!("if `bool` then `{ty}` else raise {}{argument}", raised.0),
            _ => format!("List.app (fn () => raise {}{argument}) [`unit`]; `{ty}`", raised.0),
        };
        let others = if self.chance(50) { format!("\n| _ => `{ty}`") } else { String::new() };
        self.fill(&format!("({raising})\nhandle {arm}{others}"), Substitution::new(), scope, size)
    }

    fn with_risk(&mut self, ty: &Ty, scope: &Scope, size: usize) -> String {
        let (exception, call) = self.pick(&RISKS).unwrap().split_once(" <- ").unwrap();
        let template = format!("(ignore ({call}); `{ty}`)\nhandle {exception} => (`unit`; `{ty}`)");
        self.fill(&template, Substitution::new(), scope, size)
    }

    /// The template as an atomic expression.
    pub(super) fn fill(
        &mut self,
        template: &str,
        types: Substitution,
        scope: &Scope,
        size: usize,
    ) -> String {
        let named = self.with_names(&scope.shortened(template));
        let text = self.fill_holes(&named, types, scope, size);
        let is_atom =
            text == "()" || text.chars().all(|c| c.is_alphanumeric() || "._~".contains(c));
        if is_atom { text } else { format!("({})", text.trim_start().replace('\n', "\n ")) }
    }

    /// Replaces each `$name`, except `$it`.
    pub(super) fn with_names(&mut self, template: &str) -> String {
        let mut names = BTreeMap::from([("it", "$it".to_owned())]);
        let mut parts = template.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            if let Some(rest) = part.strip_prefix('#') {
                text += &format!("{}{rest}", self.below(100));
                continue;
            }
            let (stem, rest) =
                part.split_at(part.find(|c: char| !c.is_alphabetic()).unwrap_or(part.len()));
            text += names.entry(stem).or_insert_with(|| self.fresh(stem));
            text += rest;
        }
        text
    }

    pub(super) fn fill_holes(
        &mut self,
        template: &str,
        mut types: Substitution,
        scope: &Scope,
        size: usize,
    ) -> String {
        for variable in ["'a", "'b", "'c", FIRST_ORDER] {
            if template.contains(variable) && !types.contains_key(variable) {
                types.insert(variable.to_owned(), self.type_for(variable, scope));
            }
        }
        let parts: Vec<&str> = template.split('`').collect();
        let mut sizes = vec![0; parts.len() / 2];
        for _ in 0..if sizes.is_empty() { 0 } else { size } {
            let hole = self.below(sizes.len());
            sizes[hole] += 1;
        }
        self.depth += 1;
        let mut text = parts[0].to_owned();
        for (pair, size) in parts[1..].chunks(2).zip(sizes) {
            let filled = self.hole(pair[0], &types, scope, size);
            let is_apart = !pair[0].starts_with("type ")
                && (filled.len() > SHORT || filled.contains('\n') || filled.contains("CML."));
            if is_apart {
                // What closes the hole stays on its last line.
                let rest = pair[1].trim_start_matches([')', ']', '}', ';', ',']);
                let closers = &pair[1][..pair[1].len() - rest.len()];
                let next_line = if rest.starts_with(' ') { "\n" } else { "" };
                let (before, filled) = (text.trim_end(), indented(&filled, 2));
                text = format!(
                    "{before}\n{filled}{closers}{next_line}{}",
                    rest.trim_start_matches(' ')
                );
            } else {
                text = format!("{text}{filled}{}", pair[1]);
            }
        }
        self.depth -= 1;
        text
    }

    /// Often the type of something in scope, so that the template can use that.
    fn type_for(&mut self, variable: &str, scope: &Scope) -> Ty {
        if variable == FIRST_ORDER {
            return self.first_order_type(scope);
        }
        match self.pick_recent(&scope.values()) {
            Some((_, ty)) if ty.size() < 4 && self.chance(50) => (*ty).clone(),
            _ => self.any_type(scope, 0),
        }
    }

    fn hole(&mut self, hole: &str, types: &Substitution, scope: &Scope, size: usize) -> String {
        let parse = |text: &str| Ty::parse(text).substituted(types);
        if let Some(ty) = hole.strip_prefix("type ") {
            return parse(ty).text();
        } else if let Some((name, ty)) =
            hole.strip_prefix("use ").and_then(|rest| rest.split_once(':'))
        {
            return self.use_of(name, &parse(ty), scope, size);
        }
        let Some((ty, variables)) = hole.split_once(" with ") else {
            return self.expression(&parse(hole), scope, size);
        };
        let mut inner = scope.clone();
        for variable in variables.split(", ") {
            let (name, ty) = variable.split_once(':').expect("a variable with its type");
            inner = inner.with_value(name, parse(ty));
        }
        self.expression(&parse(ty), &inner, size)
    }
}
