//! Blocks, branches and handlers.

use cmltopo_ir::{BlockId, Bound, Case, Function, Primitive, Tag, Var, with_stack};

use super::assembler::Mark;
use super::{Compiler, Goal, Home};
use crate::bytecode::instruction::{Instruction, Operand, Register};
use crate::eval::Value;

/// The arms of a `%case` that have been compiled so far.
struct Arms {
    goal: Goal,
    end: Mark,
    height: Register,
    used_before: Register,
    used_after: Register,
}

impl Compiler<'_> {
    pub(super) fn block(&mut self, id: BlockId, goal: Goal) {
        let (block, usage, survey) = (self.program.block(id), self.usage, self.survey);
        let feeds: Vec<bool> = (block.bindings.windows(2))
            .map(|pair| {
                let is_tested = self.as_if(pair[1]).is_some_and(|(tested, ..)| tested == pair[0]);
                is_tested && usage.uses(pair[0]) == 1 && survey.fixed(pair[0]).is_none()
            })
            .collect();
        let mut start = 0;
        for (rank, &binding) in block.bindings.iter().enumerate() {
            if feeds.get(rank) == Some(&true) {
                continue;
            }
            let chain = &block.bindings[std::mem::replace(&mut start, rank + 1)..=rank];
            let is_constant = matches!(survey.fixed(binding), Some(Operand::Constant(_)));
            if is_constant || usage.inlined(binding).is_some() {
                continue;
            } else if binding == block.result && start == block.bindings.len() {
                return self.chain(chain, goal);
            }
            let home = self.home_for(chain, binding);
            self.define(binding, home);
        }
        let result = self.operand(block.result);
        self.deliver(result, goal);
    }

    fn home_for(&mut self, chain: &[Var], binding: Var) -> Home {
        let bound = self.program.bound(binding);
        let has_blocks = matches!(bound, Bound::Case(_) | Bound::Handle { .. });
        if !has_blocks && self.usage.inlined_call(bound).is_none() {
            return self.value(binding);
        }
        let to = self.code.reserve();
        let is_used = self.usage.uses(binding) > 0;
        self.chain(chain, if is_used { Goal::Into(to) } else { Goal::Discard });
        Home::At(Operand::Local(to))
    }

    /// The condition and the two arms, if the binding is a plain `if`.
    fn as_if(&self, binding: Var) -> Option<(Var, BlockId, BlockId)> {
        let Bound::Case(case) = self.program.bound(binding) else { return None };
        let arm = |tag: Tag| {
            case.arm(tag).filter(|arm| self.usage.uses(arm.payload) == 0).map(|arm| arm.body)
        };
        let has_no_other = case.arms.len() == 2 && case.default.is_none();
        has_no_other.then_some((case.scrutinee, arm(Tag::TRUE)?, arm(Tag::FALSE)?))
    }

    /// Compiles bindings of which each but the last is only the condition of the next.
    fn chain(&mut self, chain: &[Var], goal: Goal) {
        let Some((&binding, before)) = chain.split_last() else { return };
        with_stack(|| match (self.program.bound(binding), goal) {
            (Bound::Case(case), _) => match self.as_if(binding) {
                Some(parts) => self.branch(before, binding, parts, goal),
                None => self.switch(binding, case, goal),
            },
            (&Bound::Handle { body, exception, handler }, _) => {
                self.handle(body, exception, handler, goal);
            }
            (
                &Bound::Primitive(
                    relation @ (Primitive::Less | Primitive::LessEqual | Primitive::Equal),
                    ref sides,
                ),
                Goal::Test { if_true, if_false, .. },
            ) => {
                let (left, right) = (self.operand(sides[0]), self.operand(sides[1]));
                let jump = Instruction::JumpUnless { relation, left, right, target: if_false };
                self.code.emit_for(binding, jump);
                self.code.emit(Instruction::Jump { target: if_true });
            }
            (bound, _) if let Some((function, argument)) = self.usage.inlined_call(bound) => {
                self.inline(function, argument, goal);
            }
            (_, Goal::Return) if self.tail_call(binding) => {}
            _ => {
                let home = self.value(binding);
                let result = self.built(home);
                self.deliver(result, goal);
            }
        });
    }

    fn inline(&mut self, function: Function, argument: Var, goal: Goal) {
        let (height, home) = (self.code.height, self.home(argument));
        self.receive(function.parameter, home);
        self.block(function.body, goal);
        self.code.height = height;
    }

    /// Defines a parameter or a payload. One that is used whole, and more than once, is built first.
    fn receive(&mut self, var: Var, mut home: Home) {
        if self.usage.uses(var) > 1 && !self.usage.is_only_selected(var) {
            home = Home::At(self.built(home));
        }
        self.define(var, home);
    }

    fn deliver(&mut self, from: Operand, goal: Goal) {
        match goal {
            Goal::Return => {
                self.code.emit(Instruction::Return { result: from, used: self.code.used });
            }
            Goal::Into(to) if from == Operand::Local(to) => {}
            Goal::Into(to) => self.code.emit(Instruction::Move { to, from }),
            Goal::Discard => {}
            Goal::Test { case, if_true, if_false } => {
                let known = match from {
                    Operand::Constant(rank) => Some(&self.survey.constants[rank as usize]),
                    _ => None,
                };
                if let Some(Value::Constant(Tag::FALSE)) = known {
                    return self.code.emit(Instruction::Jump { target: if_false });
                } else if !matches!(known, Some(Value::Constant(Tag::TRUE))) {
                    let jump = Instruction::JumpIfFalse { condition: from, target: if_false };
                    self.code.emit_for(case, jump);
                }
                self.code.emit(Instruction::Jump { target: if_true });
            }
        }
    }

    fn branch(
        &mut self,
        before: &[Var],
        case: Var,
        (condition, then, otherwise): (Var, BlockId, BlockId),
        goal: Goal,
    ) {
        let (if_true, if_false) = (self.code.new_mark(), self.code.new_mark());
        let (test, height) = (Goal::Test { case, if_true, if_false }, self.code.height);
        if before.is_empty() {
            let condition = self.operand(condition);
            self.deliver(condition, test);
        } else {
            self.chain(before, test);
        }
        self.code.height = height;
        let mut arms = self.begin_arms(goal);
        self.arm(&mut arms, if_true, |compiler| compiler.block(then, goal));
        self.arm(&mut arms, if_false, |compiler| compiler.block(otherwise, goal));
        self.end_arms(&arms);
    }

    fn switch(&mut self, binding: Var, case: &Case, goal: Goal) {
        let height = self.code.height;
        let scrutinee = self.operand(case.scrutinee);
        let marks: Box<[(Tag, Mark)]> =
            case.arms.iter().map(|arm| (arm.tag, self.code.new_mark())).collect();
        let default = case.default.map(|_| self.code.new_mark());
        self.code
            .emit_for(binding, Instruction::Switch { scrutinee, arms: marks.clone(), default });
        let mut arms = self.begin_arms(goal);
        for (arm, (_, mark)) in case.arms.iter().zip(marks) {
            self.arm(&mut arms, mark, |compiler| {
                compiler.receive(arm.payload, Home::Payload(scrutinee));
                compiler.block(arm.body, goal);
            });
        }
        if let Some((body, mark)) = case.default.zip(default) {
            self.arm(&mut arms, mark, |compiler| compiler.block(body, goal));
        }
        self.end_arms(&arms);
        self.code.height = height;
    }

    fn handle(&mut self, body: BlockId, caught: Var, handler_block: BlockId, goal: Goal) {
        let height = self.code.height;
        let (result, handler) = (self.code.reserve(), self.code.new_mark());
        self.code.emit(Instruction::Try { handler, exception: result });
        self.block(body, Goal::Into(result));
        self.code.emit(Instruction::EndTry { handler });
        self.code.height = result + 1;
        let (mut arms, success) = (self.begin_arms(goal), self.code.new_mark());
        self.arm(&mut arms, success, |compiler| compiler.deliver(Operand::Local(result), goal));
        self.arm(&mut arms, handler, |compiler| {
            compiler.define(caught, Home::At(Operand::Local(result)));
            compiler.block(handler_block, goal);
        });
        self.end_arms(&arms);
        self.code.height = height;
    }

    fn begin_arms(&mut self, goal: Goal) -> Arms {
        let (end, height, used) = (self.code.new_mark(), self.code.height, self.code.used);
        Arms { goal, end, height, used_before: used, used_after: used }
    }

    fn arm(&mut self, arms: &mut Arms, start: Mark, compile: impl FnOnce(&mut Self)) {
        self.code.place(start);
        self.code.used = arms.used_before;
        compile(self);
        if matches!(arms.goal, Goal::Into(_) | Goal::Discard) {
            self.code.emit(Instruction::Jump { target: arms.end });
        }
        arms.used_after = arms.used_after.max(self.code.used);
        self.code.height = arms.height;
    }

    fn end_arms(&mut self, arms: &Arms) {
        if matches!(arms.goal, Goal::Into(_) | Goal::Discard) {
            self.code.place(arms.end);
        }
        self.code.used = arms.used_after;
    }
}
