//! The names under which variables print.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{BlockId, Index, Program, Var, with_stack};

/// The reserved words of `.anf`.
pub const KEYWORDS: [&str; 22] = [
    "let", "in", "channel", "spawn", "sync", "sendEvt", "recvEvt", "fst", "snd", "left", "right",
    "case", "fun", "choose", "wrap", "guard", "withNack", "always", "never", "ref", "get", "set",
];

/// Whether `c` may stand inside a name. Combining accents count as parts of letters.
pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

fn starts_name(c: char) -> bool {
    (c.is_alphabetic() && !c.is_numeric()) || c == '_' || c == '\''
}

/// Whether `.anf` reads `text` as a name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(is_name_char) && !KEYWORDS.contains(&text)
}

/// Keeps each variable's name, unless that is no `.anf` name or a use would find another binder.
pub(crate) fn printable_names(program: &Program) -> Vec<Cow<'_, str>> {
    let mut scopes =
        Scopes { program, binders: FxHashMap::default(), hidden: FxHashSet::default() };
    scopes.block(program.main());
    let Scopes { binders, hidden, .. } = scopes;
    let rename = |var: Var| -> String {
        let kept: String = program.name(var).chars().filter(|&c| is_name_char(c)).collect();
        let stem = if kept.starts_with(starts_name) { &kept } else { "t" };
        let mut name = format!("{stem}_{}", var.index());
        while binders.contains_key(name.as_str()) {
            name.push('\'');
        }
        name
    };
    let choose = |var: Var| match program.name(var) {
        name if is_name(name) && !hidden.contains(&var) => Cow::Borrowed(name),
        _ => Cow::Owned(rename(var)),
    };
    program.vars().map(choose).collect()
}

struct Scopes<'a> {
    program: &'a Program,
    binders: FxHashMap<&'a str, Vec<Var>>,
    hidden: FxHashSet<Var>,
}

impl Scopes<'_> {
    fn binders(&mut self, var: Var) -> &mut Vec<Var> {
        self.binders.entry(self.program.name(var)).or_default()
    }

    fn enter(&mut self, var: Var) {
        self.binders(var).push(var);
    }

    fn leave(&mut self, var: Var) {
        self.binders(var).pop();
    }

    fn read(&mut self, var: Var) {
        if self.binders(var).last() != Some(&var) {
            self.hidden.insert(var);
        }
    }

    fn block(&mut self, block: BlockId) {
        let block = self.program.block(block);
        for &binding in &block.bindings {
            let bound = self.program.bound(binding);
            bound.for_each_operand(|operand| self.read(operand));
            bound.functions().for_each(|function| self.enter(function.name));
            bound.for_each_block(|inner, received| {
                received.into_iter().for_each(|var| self.enter(var));
                with_stack(|| self.block(inner));
                received.into_iter().for_each(|var| self.leave(var));
            });
            bound.functions().for_each(|function| self.leave(function.name));
            self.enter(binding);
        }
        self.read(block.result);
        block.bindings.iter().for_each(|&binding| self.leave(binding));
    }
}
