use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{BlockId, Bound, Function, Grouped, Index, Program, Replacement, Var, with_stack};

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

impl Role {
    pub fn owner(self) -> Option<Var> {
        match self {
            Role::Main => None,
            Role::Thread(owner)
            | Role::Body(owner, _)
            | Role::Branch(owner)
            | Role::Guarded(owner) => Some(owner),
        }
    }
}

/// Where everything stands in a well-formed program, and where each variable is used.
#[derive(Debug)]
pub struct Layout {
    tables: Tables,
    first_uses: Grouped<Position>,
    /// Takes the place of `first_uses` for the variables whose uses a replacement has changed.
    later_uses: FxHashMap<Var, Vec<Position>>,
}

#[derive(Debug)]
struct Tables {
    places: Vec<(BlockId, Position)>,
    ends: Vec<Position>,
    blocks: Vec<(Role, Range<Position>)>,
    /// The binding at each position, or else the block whose result is there.
    homes: Vec<Result<Var, BlockId>>,
}

impl Layout {
    pub fn new(program: &Program) -> Layout {
        Layout::with_room(program, &FxHashMap::default())
    }

    /// `room` has, for each binding that may be replaced, how many positions to keep inside it.
    pub(crate) fn with_room(program: &Program, room: &FxHashMap<Var, u32>) -> Layout {
        let mut tables = Tables {
            places: vec![(program.main(), 0); program.var_count()],
            ends: vec![0; program.var_count()],
            blocks: vec![(Role::Main, 0..0); program.block_count()],
            homes: vec![Err(program.main()); program.var_count() + program.block_count()],
        };
        let uses = Vec::with_capacity(program.var_count() * 2);
        let mut survey = Survey { program, room, tables: &mut tables, uses, next: 0 };
        survey.block(program.main(), Role::Main);
        let first_uses = Grouped::new(program.var_count(), &survey.uses);
        Layout { tables, first_uses, later_uses: FxHashMap::default() }
    }

    /// Takes in the new contents of a binding. Its `outer` has what the old contents used, and
    /// gets what the new ones use and the bindings around it.
    pub(crate) fn replace(&mut self, program: &Program, replacement: &mut Replacement) {
        let binding = replacement.binding;
        let inside = self.position(binding) + 1..self.end(binding);
        let (room, tables) = (&FxHashMap::default(), &mut self.tables);
        let mut survey = Survey { program, room, tables, uses: Vec::new(), next: inside.start };
        survey.inner_blocks(binding);
        let mut added: FxHashMap<Var, Vec<Position>> = FxHashMap::default();
        for (var, position) in survey.uses {
            added.entry(Var::at(var as usize)).or_default().push(position);
        }
        for var in replacement.vars() {
            match added.remove(&var) {
                None if self.first_uses.get(var.index()).is_empty() => self.later_uses.remove(&var),
                uses => self.later_uses.insert(var, uses.unwrap_or_default()),
            };
        }
        replacement.outer.extend(added.keys());
        replacement.outer.sort_unstable();
        replacement.outer.dedup();
        for &var in &replacement.outer {
            let uses = self
                .later_uses
                .entry(var)
                .or_insert_with(|| self.first_uses.get(var.index()).to_vec());
            let rank = |end: Position| uses.partition_point(|&position| position < end);
            uses.splice(
                rank(inside.start)..rank(inside.end),
                added.remove(&var).unwrap_or_default(),
            );
        }
        replacement.outer.extend(self.around(binding).skip(1));
    }

    /// The binding, and then those that it stands in.
    pub fn around(&self, binding: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(binding), |&inner| self.role(self.block_of(inner)).owner())
    }

    /// The block that binds or receives `var`. A function's own name belongs to its body.
    pub fn block_of(&self, var: Var) -> BlockId {
        self.tables.places[var.index()].0
    }

    pub fn position(&self, var: Var) -> Position {
        self.tables.places[var.index()].1
    }

    pub fn role(&self, block: BlockId) -> Role {
        self.tables.blocks[block.index()].0
    }

    /// The positions inside `block`, at any depth. The last is its result's.
    pub fn extent(&self, block: BlockId) -> Range<Position> {
        self.tables.blocks[block.index()].1.clone()
    }

    pub fn block_at(&self, position: Position) -> BlockId {
        let home = self.tables.homes[position as usize];
        home.map_or_else(|block| block, |binding| self.block_of(binding))
    }

    /// `None` at a block's result.
    pub fn binding_at(&self, position: Position) -> Option<Var> {
        self.tables.homes[position as usize].ok()
    }

    /// The first position behind the binding and its blocks.
    pub fn end(&self, binding: Var) -> Position {
        self.tables.ends[binding.index()]
    }

    /// The binding of `block` that holds `position`, which is not the block's result.
    pub fn binding_around(&self, program: &Program, block: BlockId, position: Position) -> Var {
        let innermost = self.tables.homes[position as usize]
            .map_or_else(|inner| self.role(inner).owner(), Some);
        // A few steps outwards touch less memory than a search of a long block.
        let mut outwards = innermost.into_iter().flat_map(|inner| self.around(inner)).take(6);
        outwards.find(|&binding| self.block_of(binding) == block).unwrap_or_else(|| {
            let bindings = &program.block(block).bindings;
            bindings[bindings.partition_point(|&binding| self.position(binding) <= position) - 1]
        })
    }

    /// The positions that read `var`, ascending, once for each operand.
    pub fn uses(&self, var: Var) -> &[Position] {
        self.later_uses.get(&var).map_or_else(|| self.first_uses.get(var.index()), Vec::as_slice)
    }
}

struct Survey<'a> {
    program: &'a Program,
    room: &'a FxHashMap<Var, u32>,
    tables: &'a mut Tables,
    uses: Vec<(u32, Position)>,
    next: Position,
}

impl Survey<'_> {
    fn next_position(&mut self, home: Result<Var, BlockId>) -> Position {
        self.tables.homes[self.next as usize] = home;
        self.next += 1;
        self.next - 1
    }

    fn block(&mut self, block: BlockId, role: Role) {
        let (program, start) = (self.program, self.next);
        for &binding in &program.block(block).bindings {
            let position = self.next_position(Ok(binding));
            self.tables.places[binding.index()] = (block, position);
            let operand = |operand: Var| self.uses.push((operand.index() as u32, position));
            program.bound(binding).for_each_operand(operand);
            self.inner_blocks(binding);
            if let Some(room) = self.room.get(&binding) {
                self.next = position + 1 + room;
            }
            self.tables.ends[binding.index()] = self.next;
        }
        let last = self.next_position(Err(block));
        self.uses.push((program.block(block).result.index() as u32, last));
        self.tables.blocks[block.index()] = (role, start..last + 1);
    }

    fn inner_blocks(&mut self, binding: Var) {
        let bound = self.program.bound(binding);
        let mut functions = bound.functions();
        bound.for_each_block(|inner, received| {
            let function = functions.next();
            for var in received.into_iter().chain(function.map(|function| function.name)) {
                self.tables.places[var.index()] = (inner, self.next);
            }
            let role = match (bound, function) {
                (_, Some(function)) => Role::Body(binding, *function),
                (Bound::Spawn(_), _) => Role::Thread(binding),
                (Bound::Handle { body, .. }, _) if *body == inner => Role::Guarded(binding),
                _ => Role::Branch(binding),
            };
            with_stack(|| self.block(inner, role));
        });
    }
}
