use std::ops::Range;

use crate::{BlockId, Bound, Function, Grouped, Index, Program, Var, with_stack};

/// The rank of a binding or a block's result in the written program.
pub type Position = u32;

/// What a block is to the binding that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Main,
    Thread(Var),
    /// The body of a function of this `fun` or `%rec`.
    Body(Var, Function),
    /// An arm of this `case`, or the handler of this `%handle`.
    Branch(Var),
    /// The guarded block of this `%handle`.
    Guarded(Var),
}

/// Where everything stands in a well-formed program, and where each variable is used.
#[derive(Debug)]
pub struct Layout {
    places: Vec<(BlockId, Position)>,
    ends: Vec<Position>,
    blocks: Vec<(Role, Range<Position>)>,
    uses: Grouped<Position>,
    /// The binding at each position, or else the block whose result is there.
    homes: Vec<Result<Var, BlockId>>,
}

impl Layout {
    pub fn new(program: &Program) -> Layout {
        let mut survey = Survey {
            program,
            places: vec![(program.main(), 0); program.var_count()],
            ends: vec![0; program.var_count()],
            blocks: vec![(Role::Main, 0..0); program.block_count()],
            uses: Vec::with_capacity(program.var_count() * 2),
            homes: Vec::with_capacity(program.var_count()),
        };
        survey.block(program.main(), Role::Main);
        let Survey { places, ends, blocks, uses, homes, .. } = survey;
        Layout { uses: Grouped::new(places.len(), &uses), places, ends, blocks, homes }
    }

    /// The block that binds or receives `var`. A function's own name belongs to its body.
    pub fn block_of(&self, var: Var) -> BlockId {
        self.places[var.index()].0
    }

    pub fn position(&self, var: Var) -> Position {
        self.places[var.index()].1
    }

    pub fn role(&self, block: BlockId) -> Role {
        self.blocks[block.index()].0
    }

    /// The positions inside `block`, at any depth. The last is its result's.
    pub fn extent(&self, block: BlockId) -> Range<Position> {
        self.blocks[block.index()].1.clone()
    }

    pub fn block_at(&self, position: Position) -> BlockId {
        self.homes[position as usize].map_or_else(|block| block, |binding| self.block_of(binding))
    }

    /// `None` at a block's result.
    pub fn binding_at(&self, position: Position) -> Option<Var> {
        self.homes[position as usize].ok()
    }

    /// The first position behind the binding and its blocks.
    pub fn end(&self, binding: Var) -> Position {
        self.ends[binding.index()]
    }

    /// The binding of `block` that holds `position`, which is not the block's result.
    pub fn binding_around(&self, program: &Program, block: BlockId, position: Position) -> Var {
        let owner = |inner: BlockId| match self.role(inner) {
            Role::Main => None,
            Role::Thread(owner)
            | Role::Body(owner, _)
            | Role::Branch(owner)
            | Role::Guarded(owner) => Some(owner),
        };
        // A few steps outwards touch less memory than a search of a long block.
        let innermost = self.homes[position as usize].map_or_else(owner, Some);
        let mut outwards =
            std::iter::successors(innermost, |&binding| owner(self.block_of(binding))).take(6);
        outwards.find(|&binding| self.block_of(binding) == block).unwrap_or_else(|| {
            let bindings = &program.block(block).bindings;
            bindings[bindings.partition_point(|&binding| self.position(binding) <= position) - 1]
        })
    }

    /// The positions that read `var`, ascending, once for each operand.
    pub fn uses(&self, var: Var) -> &[Position] {
        self.uses.get(var.index())
    }
}

struct Survey<'a> {
    program: &'a Program,
    places: Vec<(BlockId, Position)>,
    ends: Vec<Position>,
    blocks: Vec<(Role, Range<Position>)>,
    uses: Vec<(u32, Position)>,
    homes: Vec<Result<Var, BlockId>>,
}

impl Survey<'_> {
    fn next_position(&mut self, home: Result<Var, BlockId>) -> Position {
        self.homes.push(home);
        self.homes.len() as Position - 1
    }

    fn block(&mut self, block: BlockId, role: Role) {
        let program = self.program;
        let start = self.homes.len() as Position;
        for &binding in &program.block(block).bindings {
            let position = self.next_position(Ok(binding));
            self.places[binding.index()] = (block, position);
            let bound = program.bound(binding);
            bound.for_each_operand(|operand| self.uses.push((operand.index() as u32, position)));
            let mut functions = bound.functions();
            bound.for_each_block(|inner, received| {
                let function = functions.next();
                for var in received.into_iter().chain(function.map(|function| function.name)) {
                    self.places[var.index()] = (inner, self.homes.len() as Position);
                }
                let role = match (bound, function) {
                    (_, Some(function)) => Role::Body(binding, *function),
                    (Bound::Spawn(_), _) => Role::Thread(binding),
                    (Bound::Handle { body, .. }, _) if *body == inner => Role::Guarded(binding),
                    _ => Role::Branch(binding),
                };
                with_stack(|| self.block(inner, role));
            });
            self.ends[binding.index()] = self.homes.len() as Position;
        }
        let last = self.next_position(Err(block));
        self.uses.push((program.block(block).result.index() as u32, last));
        self.blocks[block.index()] = (role, start..last + 1);
    }
}
