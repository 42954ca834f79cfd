//! Linking: the parts of a program, written out as the one program that the analyses read.
//!
//! Each body, and each use of a helper at the top level, gets a *slot* with room to spare. An edit
//! writes the slots that it concerns again, in place, so every other variable keeps its number.
//! Variables ascend in the same order as if the program had been linked afresh, and that is why an
//! analysis can do the same steps after an edit as in a cold run.

mod constants;
mod emit;
mod helpers;
mod room;
mod sizing;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::symbols::Symbols;
use crate::{BlockId, Index, Layout, Parts, Place, Program, Var};
use emit::{Emitter, Slot, Written};
use helpers::Helpers;

/// What is linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linking {
    /// Every binding, once.
    Whole,
    /// What decides the kinds: each use of a helper with a copy of its own, and no plain data but
    /// the literals that are indices or that a helper may test. An `equal` is there only with a
    /// constant as its second operand.
    Skeleton,
}

pub struct Linked {
    pub program: Program,
    layout: OnceLock<Layout>,
    parts: Parts,
    linking: Linking,
    helpers: Helpers,
    /// Where each variable comes from; `None` for room that is not used.
    places: Vec<Option<Place>>,
    /// The newest copy of each variable of the top level.
    top_copies: Vec<Var>,
    slots: Vec<Slot>,
}

/// A binding that has got another form, and other contents.
#[derive(Debug)]
pub struct Replacement {
    pub binding: Var,
    vars: Range<usize>,
    /// The variables outside it that it uses or used, and the bindings that it stands in.
    pub outer: Vec<Var>,
    /// Those of its variables that have another form now, ascending. The binding may be among them.
    pub changed_vars: Vec<Var>,
    /// Those of its blocks that have another result, other bindings, or a binding with another form.
    pub changed_blocks: Vec<BlockId>,
}

impl Replacement {
    /// The variables that it has, had or has room for, besides the binding.
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        self.vars.clone().map(Var::at)
    }
}

impl Linked {
    pub fn new(parts: Parts, linking: Linking) -> Linked {
        let helpers = Helpers::new(&parts, linking);
        let mut symbols = linked_symbols(&parts);
        let mut top_copies: Vec<Var> = vec![Var::at(0); parts.top.var_count()];
        let mut emitter = Emitter::new(&parts, &helpers, linking, &mut symbols, &mut top_copies);
        let main = emitter.top_level();
        let Written { variables, blocks, places, slots } = emitter.finish();
        let program = Program {
            variables: variables.into_iter().collect(),
            blocks: blocks.into_iter().collect(),
            main,
            names: String::new(),
            symbols: Arc::new(symbols),
            doubted_literals: Vec::new(),
        };
        let layout = OnceLock::new();
        Linked { program, layout, parts, linking, helpers, places, top_copies, slots }
    }

    /// It is made when first asked for, so that another core can do that beside the solver.
    pub fn layout(&self) -> &Layout {
        let room = |slot: &Slot| (slot.binding, (slot.vars.len() + slot.blocks.len()) as u32);
        self.layout.get_or_init(|| {
            Layout::with_room(&self.program, &self.slots.iter().map(room).collect())
        })
    }

    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    pub fn is_skeleton(&self) -> bool {
        self.linking == Linking::Skeleton
    }

    /// The variable of the source that this is, or is a copy of. Plain data may have none.
    pub fn place(&self, var: Var) -> Option<Place> {
        self.places[var.index()]
    }

    /// Whether this binding is the copy of a helper, and so stands at a use and not where it is defined.
    pub fn is_helper_copy(&self, binding: Var) -> bool {
        let is_helper =
            |Place { body, var }: Place| self.helpers.is_helper(self.parts.code(body), body, var);
        self.place(binding).is_some_and(is_helper)
    }

    /// Each variable that comes from the source.
    pub fn places(&self) -> impl Iterator<Item = (Var, Place)> {
        self.program.vars().zip(&self.places).filter_map(|(var, place)| Some((var, (*place)?)))
    }

    /// The bindings that an edit may replace, ascending.
    pub fn replaceable(&self) -> impl Iterator<Item = Var> {
        self.slots.iter().map(|slot| slot.binding)
    }

    /// Copies would have made the program too large, so no helper has any.
    pub fn has_uncopied_helpers(&self) -> bool {
        self.helpers.are_too_large
    }

    /// Links `parts` in place of the present ones, and returns what is different for the analyses.
    /// `None` means that everything has a new number.
    pub fn relink(&mut self, parts: Parts) -> Option<Vec<Replacement>> {
        let earlier = std::mem::replace(&mut self.parts, parts);
        let replacements = self.rewrite_slots(&earlier);
        if replacements.is_none() {
            *self = Linked::new(self.parts.clone(), self.linking);
        }
        replacements
    }

    fn rewrite_slots(&mut self, earlier: &Parts) -> Option<Vec<Replacement>> {
        let parts = &self.parts;
        if (&earlier.top, &earlier.holes) != (&parts.top, &parts.holes) {
            return None;
        }
        let is_edited = |(old, new): (&Arc<_>, &Arc<_>)| old != new;
        let edited: Vec<bool> = earlier.bodies.iter().zip(&parts.bodies).map(is_edited).collect();
        if !edited.contains(&true) {
            return Some(Vec::new());
        }
        for ((old, new), _) in
            earlier.bodies.iter().zip(&parts.bodies).zip(&edited).filter(|each| *each.1)
        {
            if !old.program.symbols.sealing().eq(new.program.symbols.sealing()) {
                return None;
            }
        }
        // The layout follows replacements, so it must be there before them.
        self.layout();
        let stale = self.helpers.revise(parts, &edited)?;
        let mut replacements: Vec<Replacement> = Vec::new();
        for rank in 0..self.slots.len() {
            if stale.contains(self.slots[rank].source.index()) {
                replacements.extend(self.rewrite(rank)?);
            }
        }
        Some(replacements)
    }

    /// The outer `None` says that all must be linked again, and the inner one that it is as it was.
    fn rewrite(&mut self, rank: usize) -> Option<Option<Replacement>> {
        let slot = &mut self.slots[rank];
        let symbols = Arc::make_mut(&mut self.program.symbols);
        let tag_count = symbols.tag_count();
        let mut emitter =
            Emitter::new(&self.parts, &self.helpers, self.linking, symbols, &mut self.top_copies);
        slot.ends = emitter.refill(slot)?;
        let Written { variables, blocks, places, .. } = emitter.finish();
        // A new tag lacks its constants.
        if self.program.symbols.tag_count() > tag_count {
            return None;
        }
        let (binding, vars, block_range) = (slot.binding, slot.vars.clone(), slot.blocks.clone());
        self.places[vars.start..=binding.index()].copy_from_slice(&places);

        let (mut outer, mut changed_vars, mut changed_blocks): (Vec<Var>, Vec<Var>, Vec<BlockId>) =
            Default::default();
        for (var, new) in vars.clone().map(Var::at).chain([binding]).zip(variables) {
            let old = &mut self.program.variables[var];
            changed_vars.extend((*old != new).then_some(var));
            if let Some(bound) = std::mem::replace(old, new).bound {
                bound.for_each_operand(|operand| outer.push(operand));
            }
        }
        for (block, new) in block_range.map(BlockId::at).zip(blocks) {
            let old = &mut self.program.blocks[block];
            let is_changed = |binding: &Var| changed_vars.binary_search(binding).is_ok();
            changed_blocks
                .extend((*old != new || new.bindings.iter().any(is_changed)).then_some(block));
            outer.push(std::mem::replace(old, new).result);
        }
        if changed_vars.is_empty() && changed_blocks.is_empty() {
            return Some(None);
        }
        outer.retain(|var| var.index() < vars.start);
        let mut replacement = Replacement { binding, vars, outer, changed_vars, changed_blocks };
        self.layout.get_mut()?.replace(&self.program, &mut replacement);
        Some(Some(replacement))
    }
}

/// The top level's symbols and the bodies' tags, with each tag sealed that some part seals.
fn linked_symbols(parts: &Parts) -> Symbols {
    let mut symbols = Symbols::clone(&parts.top.symbols);
    for (_, name) in parts.bodies.iter().flat_map(|body| body.program.symbols.own_tags()) {
        symbols.tag(name);
    }
    for name in parts.bodies.iter().flat_map(|body| body.program.symbols.sealing()) {
        let tag = symbols.tag(name);
        symbols.seal(tag);
    }
    symbols
}
