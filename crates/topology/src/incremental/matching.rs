//! Which variables of an edited program are those of the one before.

use std::ops::Range;

use cmltopo_ir::{BlockId, Bound, Index, Label, Program, Splice, Tag, Var, with_stack};
use smallvec::SmallVec;

/// Pairs bindings of the two main blocks, in order, that are the same to the analyses: names and the
/// way in which plain data is computed do not count. Any such pairing is sound.
pub struct Matching<'a> {
    old: &'a Program,
    new: &'a Program,
    new_vars: Vec<Option<Var>>,
    /// The old variables that the current attempt has paired.
    attempt: Vec<Var>,
    /// The old main bindings without a partner.
    pub removed: Vec<Var>,
    /// The ranks of the new main bindings without a partner.
    pub added: Vec<usize>,
}

/// Whether the variable holds plain data, whatever it is computed from.
fn is_data(program: &Program, var: Var) -> bool {
    match program.definition(var) {
        Some(Bound::Primitive(primitive, _)) => !primitive.steers_run(),
        bound => matches!(bound, Some(Bound::Literal(_))),
    }
}

/// Takes the plain data off the front of `bindings`, and returns what computing it may raise.
fn skip_data(
    program: &Program,
    bindings: &mut &[Var],
) -> std::collections::BTreeSet<cmltopo_ir::Raised> {
    let count = bindings.iter().take_while(|&&binding| is_data(program, binding)).count();
    let raises = |&binding: &Var| match program.bound(binding) {
        Bound::Primitive(primitive, _) => primitive.raises(),
        _ => &[],
    };
    bindings.split_off(..count).into_iter().flatten().flat_map(raises).copied().collect()
}

impl<'a> Matching<'a> {
    pub fn new(old: &'a Program, new: &'a Program) -> Self {
        let mut matching = Matching {
            old,
            new,
            new_vars: vec![None; old.var_count()],
            attempt: Vec::new(),
            removed: Vec::new(),
            added: Vec::new(),
        };
        let (olds, news) = (&old.block(old.main()).bindings, &new.block(new.main()).bindings);
        let (mut next_old, mut has_passed_edit) = (0, false);
        for (rank, &binding) in news.iter().enumerate() {
            // Before the edit a binding keeps its rank from the start, and behind it from the end.
            let from_end = (rank + olds.len()).checked_sub(news.len());
            let candidates =
                if has_passed_edit { [from_end, Some(rank)] } else { [Some(rank), from_end] };
            let mut candidates = candidates
                .into_iter()
                .flatten()
                .filter(|candidate| (next_old..olds.len()).contains(candidate));
            let found = candidates.find(|&candidate| matching.try_pair(olds[candidate], binding));
            has_passed_edit |= found != Some(rank);
            next_old = found.map_or(next_old, |found| found + 1);
            matching.added.extend(found.is_none().then_some(rank));
        }
        matching.removed =
            olds.iter().copied().filter(|&old| matching.new_var(old).is_none()).collect();
        matching
    }

    /// Compares only the main bindings with these ranks, which hold all that `splice` replaced.
    pub fn around(
        old: &'a Program,
        new: &'a Program,
        splice: &Splice,
        ranks: Range<usize>,
    ) -> Self {
        let is_outside = |var: &Var| !splice.old.vars.contains(&var.index());
        let new_vars =
            old.vars().map(|var| Some(var).filter(is_outside).map(|var| splice.var(var))).collect();
        let mut matching = Matching {
            old,
            new,
            new_vars,
            attempt: Vec::new(),
            removed: Vec::new(),
            added: Vec::new(),
        };
        for rank in ranks {
            let [before, after] =
                [old, new].map(|program| program.block(program.main()).bindings[rank]);
            if !matching.try_pair(before, after) {
                matching.new_vars[before.index()] = None;
                matching.removed.push(before);
                matching.added.push(rank);
            }
        }
        matching
    }

    fn is_same_value(&self, old: Var, new: Var) -> bool {
        self.new_var(old) == Some(new) || (is_data(self.old, old) && is_data(self.new, new))
    }

    pub fn new_var(&self, old: Var) -> Option<Var> {
        self.new_vars[old.index()]
    }

    fn try_pair(&mut self, old: Var, new: Var) -> bool {
        let is_same = self.binding(old, new);
        for var in self.attempt.drain(..).filter(|_| !is_same) {
            self.new_vars[var.index()] = None;
        }
        is_same
    }

    fn pair(&mut self, old: Var, new: Var) -> bool {
        self.new_vars[old.index()] = Some(new);
        self.attempt.push(old);
        true
    }

    fn is_same_label(&self, old: Label, new: Label) -> bool {
        self.old.label_name(old) == self.new.label_name(new)
    }

    fn is_same_tag(&self, old: Tag, new: Tag) -> bool {
        self.old.tag_name(old) == self.new.tag_name(new)
            && self.old.is_sealed(old) == self.new.is_sealed(new)
    }

    /// Compares all but the operands and the blocks.
    fn is_same_form(&self, old: &Bound, new: &Bound) -> bool {
        fn all_pairs<T>(old: &[T], new: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
            old.len() == new.len() && old.iter().zip(new).all(|(a, b)| is_same(a, b))
        }
        match (old, new) {
            (Bound::Record(a), Bound::Record(b)) => {
                all_pairs(a, b, |a, b| self.is_same_label(a.0, b.0))
            }
            (Bound::Rec(a), Bound::Rec(b)) => all_pairs(a, b, |a, b| self.is_same_label(a.0, b.0)),
            (Bound::Select(a, _), Bound::Select(b, _)) => self.is_same_label(*a, *b),
            (Bound::Construct(a, _), Bound::Construct(b, _)) => self.is_same_tag(*a, *b),
            (Bound::Case(a), Bound::Case(b)) => {
                all_pairs(&a.arms, &b.arms, |a, b| self.is_same_tag(a.tag, b.tag))
            }
            (Bound::Primitive(a, _), Bound::Primitive(b, _))
                if a.steers_run() || b.steers_run() =>
            {
                a == b
            }
            (Bound::Primitive(a, _), Bound::Primitive(b, _)) => a.raises() == b.raises(),
            (Bound::SignalEvt(a, _), Bound::SignalEvt(b, _)) => a == b,
            _ => std::mem::discriminant(old) == std::mem::discriminant(new),
        }
    }

    fn binding(&mut self, old: Var, new: Var) -> bool {
        let (a, b) = (self.old.bound(old), self.new.bound(new));
        let (mut operands, mut blocks) =
            (SmallVec::<[Var; 4]>::new(), SmallVec::<[(BlockId, Option<Var>); 4]>::new());
        a.for_each_operand(|operand| operands.push(operand));
        a.for_each_block(|block, received| blocks.push((block, received)));
        let (mut operands, mut blocks) = (operands.into_iter(), blocks.into_iter());
        let mut is_same = self.is_same_form(a, b)
            && a.functions().zip(b.functions()).all(|(a, b)| self.pair(a.name, b.name));
        b.for_each_operand(|operand| {
            is_same &= operands.next().is_some_and(|old| self.is_same_value(old, operand))
        });
        b.for_each_block(|block, received| {
            is_same = is_same
                && blocks.next().is_some_and(|(old_block, old_received)| {
                    old_received.zip(received).is_none_or(|(a, b)| self.pair(a, b))
                        && with_stack(|| self.block(old_block, block))
                });
        });
        is_same && operands.next().is_none() && blocks.next().is_none() && self.pair(old, new)
    }

    fn block(&mut self, old: BlockId, new: BlockId) -> bool {
        let (a, b) = (self.old.block(old), self.new.block(new));
        let (mut olds, mut news) = (&a.bindings[..], &b.bindings[..]);
        while skip_data(self.old, &mut olds) == skip_data(self.new, &mut news) {
            match (olds.split_off_first(), news.split_off_first()) {
                (None, None) => return self.is_same_value(a.result, b.result),
                (Some(&old), Some(&new)) if self.binding(old, new) => {}
                _ => break,
            }
        }
        false
    }
}
