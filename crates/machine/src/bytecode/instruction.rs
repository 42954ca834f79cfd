//! The instructions, and a compiled program.
//!
//! Each call has a window of registers. Register 0 has the closure, the arguments follow, and the
//! result is left in register 0. A callee's window starts inside its caller's.

use std::sync::OnceLock;

use cmltopo_ir::{Label, Primitive, Program, Tag, Var};

use crate::eval::{Layout, Value};

pub type Register = u32;
pub type Address = u32;
pub type RoutineId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Local(Register),
    /// A register that nothing reads afterwards, so its value may be moved out.
    Last(Register),
    Constant(u32),
    /// A part of the closure in register 0.
    Captured(u32),
    Global(u32),
}

/// Where the result of a call goes.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    /// The callee's window starts at this register.
    Inner(Register),
    /// The callee takes over the window, of which so many registers may hold something.
    Tail(Register),
}

/// A field, with its rank if the record is a tuple.
#[derive(Clone, Copy, Debug)]
pub struct Selector {
    pub label: Label,
    pub rank: u32,
}

#[derive(Debug)]
pub enum Instruction {
    Move {
        to: Register,
        from: Operand,
    },
    SetGlobal {
        global: u32,
        from: Operand,
    },

    Add {
        to: Register,
        left: Operand,
        right: Operand,
    },
    Subtract {
        to: Register,
        left: Operand,
        right: Operand,
    },
    Unary {
        to: Register,
        primitive: Primitive,
        operand: Operand,
    },
    Binary {
        to: Register,
        primitive: Primitive,
        left: Operand,
        right: Operand,
    },
    Primitive {
        to: Register,
        primitive: Primitive,
        operands: Box<[Operand]>,
    },

    /// Makes a record or an event.
    Make {
        to: Register,
        binder: Var,
        layout: Layout,
        parts: Box<[Operand]>,
    },
    Close {
        to: Register,
        binder: Var,
        routine: RoutineId,
        captured: Box<[Operand]>,
    },
    /// Makes another function of the closure's group.
    Sibling {
        to: Register,
        routine: RoutineId,
        closure: Operand,
    },
    Construct {
        to: Register,
        binder: Var,
        tag: Tag,
        payload: Operand,
    },
    Field {
        to: Register,
        record: Operand,
        selector: Selector,
    },
    Payload {
        to: Register,
        constructor: Operand,
    },
    PayloadField {
        to: Register,
        constructor: Operand,
        selector: Selector,
    },

    Jump {
        target: Address,
    },
    JumpIfFalse {
        condition: Operand,
        target: Address,
    },
    JumpUnless {
        relation: Primitive,
        left: Operand,
        right: Operand,
        target: Address,
    },
    Switch {
        scrutinee: Operand,
        arms: Box<[(Tag, Address)]>,
        default: Option<Address>,
    },

    /// The arguments start with the closure, unless the routine needs none.
    Call {
        routine: RoutineId,
        window: Register,
        first: Register,
        arguments: Box<[Operand]>,
    },
    /// The closure and the arguments are in the first `kept` registers already.
    TailCall {
        routine: RoutineId,
        kept: Register,
        used: Register,
    },
    /// Calls a function that is not known.
    Apply {
        callee: Operand,
        argument: Operand,
        position: Position,
    },
    Return {
        result: Operand,
        used: Register,
    },

    Try {
        handler: Address,
        exception: Register,
    },
    EndTry {
        handler: Address,
    },
    Raise {
        exception: Operand,
    },
    Callcc {
        callee: Operand,
        position: Position,
    },
    Throw {
        continuation: Operand,
        value: Operand,
    },

    Get {
        to: Register,
        cell: Operand,
    },
    Set {
        to: Register,
        cell: Operand,
        new: Operand,
    },
    Sub {
        to: Register,
        array: Operand,
        index: Operand,
    },
    Update {
        to: Register,
        array: Operand,
        index: Operand,
        new: Operand,
    },
    /// Makes a channel, a cell, an array or a buffer, or puts into one: its binding says which.
    Resource {
        to: Register,
        operands: Box<[Operand]>,
    },

    Spawn {
        to: Register,
        routine: RoutineId,
        closure: Operand,
    },
    Join {
        thread: Operand,
        position: Position,
    },
    Send {
        to: Register,
        channel: Operand,
        message: Operand,
    },
    Receive {
        to: Register,
        channel: Operand,
    },
    Sync {
        event: Operand,
        position: Position,
    },
    /// Goes on with a `sync` whose guard has left an event in register 0.
    Gather,
}

/// The code that every program starts with. A `sync` pushes frames that return into it.
pub mod stubs {
    use super::Operand::{Last, Local};
    use super::{Address, Instruction, Position};

    pub const APPLY: Address = 0;
    pub const LEAVE_HANDLER: Address = 1;
    pub const GATHER: Address = 3;
    pub const SEND: Address = 4;
    pub const RECEIVE: Address = 6;
    pub const RETURN: Address = 7;
    /// No stub needs more registers.
    pub const WINDOW: usize = 2;

    pub fn all() -> Vec<Instruction> {
        vec![
            Instruction::Apply { callee: Last(0), argument: Last(1), position: Position::Tail(2) },
            Instruction::EndTry { handler: APPLY },
            Instruction::Return { result: Last(1), used: 2 },
            Instruction::Gather,
            Instruction::Send { to: 0, channel: Local(0), message: Last(1) },
            Instruction::Return { result: Last(0), used: 1 },
            Instruction::Receive { to: 0, channel: Local(0) },
            Instruction::Return { result: Last(0), used: 1 },
        ]
    }
}

/// A function for one way of passing its arguments, or the body of a thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct Routine {
    pub entry: Address,
    pub registers: Register,
}

/// What the rarer steps need to know of an instruction.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// A stub has none, and acts for the thread's latest `sync`.
    pub binding: Option<Var>,
    /// So many registers may hold something.
    pub used: Register,
}

pub struct Bytecode<'a> {
    pub program: &'a Program,
    pub(super) instructions: Vec<Instruction>,
    pub(super) sites: Vec<Site>,
    pub(super) routines: Vec<Routine>,
    pub(super) main: RoutineId,
    pub(super) constants: Vec<Value>,
    /// The variables of the top level that functions use. Each is set once.
    pub(super) globals: Vec<OnceLock<Value>>,
}

impl Position {
    /// Where the callee's window starts.
    #[inline(always)]
    pub fn window(self) -> Register {
        match self {
            Position::Inner(start) => start,
            Position::Tail(_) => 0,
        }
    }
}
