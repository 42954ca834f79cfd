//! From the IR to bytecode, one routine at a time.

mod assembler;
mod calls;
mod control;
mod last_uses;
mod survey;
mod usage;
mod values;

use std::sync::OnceLock;

use cmltopo_ir::{Bound, Index, Label, Program, Var};
use rustc_hash::FxHashMap;

use super::instruction::{Bytecode, Operand, Register, Routine, RoutineId};
use assembler::{Assembler, Mark};
use survey::Survey;
use usage::Usage;

/// Where the value of a variable is, or why it is nowhere yet.
#[derive(Clone, Copy)]
enum Home {
    At(Operand),
    /// This binding has no effect, so it waits for a use that needs its whole value.
    Unbuilt(Var),
    /// A record like `layout`, whose fields came as arguments.
    Spread {
        layout: Var,
        first: Register,
    },
    /// The payload of this constructor.
    Payload(Operand),
    /// This function of the running closure's group.
    Member(RoutineId),
}

/// What becomes of the value of a block or a binding.
#[derive(Clone, Copy)]
enum Goal {
    Return,
    Into(Register),
    Discard,
    /// It is the condition of this `%case`.
    Test {
        case: Var,
        if_true: Mark,
        if_false: Mark,
    },
}

/// A unit, and how it takes each curried argument: whole, or as the fields of such a record.
type Signature = (RoutineId, Vec<Option<Var>>);

struct Compiler<'a> {
    program: &'a Program,
    usage: &'a Usage<'a>,
    survey: &'a Survey<'a>,
    homes: Vec<Home>,
    /// By routine. Those at the end are still to be compiled.
    signatures: Vec<Signature>,
    routines: FxHashMap<Signature, RoutineId>,
    /// The first record that has these labels.
    layouts: FxHashMap<Vec<Label>, Var>,
    code: Assembler,
}

pub fn compile(program: &Program) -> Bytecode<'_> {
    let usage = Usage::of(program);
    let survey = Survey::of(program, &usage);
    let mut compiler = Compiler {
        program,
        usage: &usage,
        survey: &survey,
        homes: vec![Home::At(Operand::Local(0)); program.var_count()],
        signatures: Vec::new(),
        routines: FxHashMap::default(),
        layouts: FxHashMap::default(),
        code: Assembler::new(),
    };
    for unit in 0..survey.units.len() as RoutineId {
        compiler.routine_for((unit, vec![None]));
    }
    compiler.code.begin_routine();
    compiler.block(program.main(), Goal::Return);
    let main = compiler.code.end_routine();
    let mut routines: Vec<Routine> = Vec::new();
    while let Some(signature) = compiler.signatures.get(routines.len()).cloned() {
        routines.push(compiler.routine(&signature));
    }
    routines.push(main);
    let (instructions, sites) = compiler.code.finish();
    Bytecode {
        program,
        instructions,
        sites,
        main: routines.len() as RoutineId - 1,
        routines,
        globals: (0..survey.globals).map(|_| OnceLock::new()).collect(),
        constants: survey.constants,
    }
}

impl<'a> Compiler<'a> {
    fn routine_for(&mut self, signature: Signature) -> RoutineId {
        *self.routines.entry(signature).or_insert_with_key(|signature| {
            self.signatures.push(signature.clone());
            self.signatures.len() as RoutineId - 1
        })
    }

    fn routine(&mut self, (unit, layouts): &Signature) -> Routine {
        let (usage, survey) = (self.usage, self.survey);
        let unit = survey.units[*unit as usize];
        self.code.begin_routine();
        for (&var, rank) in survey.captures(unit.binder).iter().zip(0..) {
            self.homes[var.index()] = Home::At(Operand::Captured(rank));
        }
        let bound = self.program.bound(unit.binder);
        for function in bound.functions() {
            self.homes[function.name.index()] = match (bound, survey.known(function.name)) {
                (Bound::Rec(_), Some(member)) => Home::Member(member),
                _ => Home::At(Operand::Local(0)),
            };
        }
        let mut body = unit.body;
        let levels = std::iter::successors(unit.function, |&outer| usage.curried(outer));
        for (&layout, function) in layouts.iter().zip(levels) {
            self.homes[function.parameter.index()] = self.parameter(layout);
            body = function.body;
        }
        self.block(body, Goal::Return);
        self.code.end_routine()
    }

    fn parameter(&mut self, layout: Option<Var>) -> Home {
        let Some(layout) = layout else { return Home::At(Operand::Local(self.code.reserve())) };
        let first = self.code.height;
        for _ in self.fields_of(layout) {
            self.code.reserve();
        }
        Home::Spread { layout, first }
    }

    /// Empty unless the binding makes a record.
    fn fields_of(&self, binding: Var) -> &'a [(Label, Var)] {
        if let Bound::Record(fields) = self.program.bound(binding) { fields } else { &[] }
    }
}
