use std::sync::Arc;

use la_arena::{Arena, Idx, RawIdx};

use crate::symbols::Symbols;
use crate::{Bound, Label, Tag};

/// A variable. Each has exactly one binder, so a `Var` also names that binder.
pub type Var = Idx<Variable>;
pub type BlockId = Idx<Block>;

/// Arena identities as dense table indices.
pub trait Index: Copy {
    fn index(self) -> usize;
    fn at(index: usize) -> Self;
}

impl<T> Index for Idx<T> {
    fn index(self) -> usize {
        self.into_raw().into_u32() as usize
    }

    fn at(index: usize) -> Self {
        Idx::from_raw(RawIdx::from_u32(index as u32))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Start and end in `Program::names`.
    pub(crate) name: (u32, u32),
    /// `None` for a parameter, a function's own name, a payload or a caught exception.
    pub(crate) bound: Option<Bound>,
}

/// A flat list of `let`s and a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub bindings: Box<[Var]>,
    pub result: Var,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub(crate) variables: Arena<Variable>,
    pub(crate) blocks: Arena<Block>,
    pub(crate) main: BlockId,
    pub(crate) names: String,
    pub(crate) symbols: Arc<Symbols>,
    /// Ascending. See [`Builder::doubt`](crate::Builder::doubt).
    pub(crate) doubted_literals: Vec<Var>,
}

impl Program {
    pub fn main(&self) -> BlockId {
        self.main
    }

    #[inline]
    pub fn block(&self, block: BlockId) -> &Block {
        &self.blocks[block]
    }

    /// What `var` is bound to, if a `let` binds it.
    #[inline]
    pub fn definition(&self, var: Var) -> Option<&Bound> {
        self.variables[var].bound.as_ref()
    }

    /// What the `let` of `binding` binds.
    #[inline]
    pub fn bound(&self, binding: Var) -> &Bound {
        self.definition(binding).expect("a block lists only variables that a `let` binds")
    }

    /// The name that the source gave `var`; empty for a temporary.
    pub fn name(&self, var: Var) -> &str {
        let (start, end) = self.variables[var].name;
        &self.names[start as usize..end as usize]
    }

    pub fn var_count(&self) -> usize {
        self.variables.len()
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.var_count()).map(Var::at)
    }

    /// Every `let` of every block.
    pub fn bindings(&self) -> impl Iterator<Item = (Var, &Bound)> {
        self.variables.iter().filter_map(|(var, variable)| Some((var, variable.bound.as_ref()?)))
    }

    /// Every channel creation.
    pub fn channels(&self) -> impl Iterator<Item = Var> {
        self.bindings().filter(|(_, bound)| matches!(bound, Bound::Channel(_))).map(|(var, _)| var)
    }

    /// Every creation of a channel, or of a buffer with a type.
    pub fn creations(&self) -> impl Iterator<Item = Var> {
        self.bindings().filter(|(_, bound)| bound.is_creation()).map(|(var, _)| var)
    }

    pub fn label_name(&self, label: Label) -> &str {
        self.symbols.label_name(label)
    }

    pub fn tag_name(&self, tag: Tag) -> &str {
        self.symbols.tag_name(tag)
    }

    /// Whether only this program can build and match values with `tag`; unseen code just copies them.
    pub fn is_sealed(&self, tag: Tag) -> bool {
        self.symbols.is_sealed(tag)
    }
}
