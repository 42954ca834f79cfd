//! Builds a program in code, as a compiler would. Each method is one form of `.anf`.
//!
//! ```
//! use cmltopo::ir::Builder;
//! use cmltopo::{Input, Kind};
//!
//! let mut b = Builder::new();
//! let results = b.channel("results");
//! let unit = b.unit();
//! let send = b.send_evt(results, unit);
//! b.spawn(|b| b.sync(send));
//! b.spawn(|b| b.sync(send));
//! let receive = b.recv_evt(results);
//! let got = b.sync(receive);
//! let program = b.finish(got)?;
//!
//! let analysis = cmltopo::analyze(&Input::program(&program))?;
//! assert_eq!(analysis.channels[0].kind, Kind::FanIn);
//! assert_eq!(Some(&analysis.channels[0].location), program.location(results).as_ref());
//! # Ok::<(), cmltopo::Error>(())
//! ```

use std::fmt;
use std::sync::Arc;

use cmltopo_ir::{Arm, BlockId, Bound, Case, Function, Index, Label, Tag};
use cmltopo_source::{File, FileId, Lowered, Origin, SourceMap, Span};

use crate::{Error, Location};

/// A variable of the program that is being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(cmltopo_ir::Var);

/// A well-formed program. It displays as `.anf`, and locations in results refer to that text.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) lowered: Arc<Lowered>,
}

impl Program {
    /// The location that results give for the channel or the `sync` that `var` is bound to.
    pub fn location(&self, var: Var) -> Option<Location> {
        let is_ours = var.0.index() < self.lowered.program()?.var_count();
        is_ours.then(|| {
            cmltopo_report::locate(&self.lowered, self.lowered.map.origin(var.0).expression)
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.lowered.files[0].text)
    }
}

/// Appends bindings to the current block. A closure builds an inner block and returns its result.
#[derive(Debug, Default)]
pub struct Builder(cmltopo_ir::Builder);

impl Builder {
    /// Starts an empty main block.
    pub fn new() -> Builder {
        Builder::default()
    }

    fn bind(&mut self, bound: Bound) -> Var {
        Var(self.0.bind("", bound))
    }

    fn block(&mut self, body: impl FnOnce(&mut Builder) -> Var) -> BlockId {
        self.0.open();
        let result = cmltopo_ir::with_stack(|| body(self));
        self.0.close(result.0)
    }

    fn arm(&mut self, tag: Tag, body: impl FnOnce(&mut Builder, Var) -> Var) -> Arm {
        let payload = self.0.parameter("");
        Arm { tag, payload, body: self.block(|builder| body(builder, Var(payload))) }
    }

    /// `()`
    pub fn unit(&mut self) -> Var {
        self.bind(Bound::Unit)
    }

    /// `channel`. Results call it `name`.
    pub fn channel(&mut self, name: &str) -> Var {
        Var(self.0.bind(name, Bound::Channel(None)))
    }

    /// `spawn { body }`
    pub fn spawn(&mut self, body: impl FnOnce(&mut Builder) -> Var) -> Var {
        let body = self.block(body);
        self.bind(Bound::Spawn(body))
    }

    /// `sync event`
    pub fn sync(&mut self, event: Var) -> Var {
        self.bind(Bound::Sync(event.0))
    }

    /// `sendEvt channel message`
    pub fn send_evt(&mut self, channel: Var, message: Var) -> Var {
        self.bind(Bound::SendEvt(channel.0, message.0))
    }

    /// `recvEvt channel`
    pub fn recv_evt(&mut self, channel: Var) -> Var {
        self.bind(Bound::RecvEvt(channel.0))
    }

    /// `(first, second)`
    pub fn pair(&mut self, first: Var, second: Var) -> Var {
        self.bind(Bound::Record(Box::new([(Label::FIRST, first.0), (Label::SECOND, second.0)])))
    }

    /// `fst pair`
    pub fn fst(&mut self, pair: Var) -> Var {
        self.bind(Bound::Select(Label::FIRST, pair.0))
    }

    /// `snd pair`
    pub fn snd(&mut self, pair: Var) -> Var {
        self.bind(Bound::Select(Label::SECOND, pair.0))
    }

    /// `left payload`
    pub fn left(&mut self, payload: Var) -> Var {
        self.bind(Bound::Construct(Tag::LEFT, payload.0))
    }

    /// `right payload`
    pub fn right(&mut self, payload: Var) -> Var {
        self.bind(Bound::Construct(Tag::RIGHT, payload.0))
    }

    /// `case scrutinee { left x => ... | right x => ... }`. Each arm gets its `x`.
    pub fn case(
        &mut self,
        scrutinee: Var,
        left: impl FnOnce(&mut Builder, Var) -> Var,
        right: impl FnOnce(&mut Builder, Var) -> Var,
    ) -> Var {
        let arms = vec![self.arm(Tag::LEFT, left), self.arm(Tag::RIGHT, right)];
        self.bind(Bound::Case(Box::new(Case { scrutinee: scrutinee.0, arms, default: None })))
    }

    /// `fun f p { body }`. The body gets `f` and `p`.
    pub fn fun(&mut self, body: impl FnOnce(&mut Builder, Var, Var) -> Var) -> Var {
        let (name, parameter) = (self.0.parameter(""), self.0.parameter(""));
        let body = self.block(|builder| body(builder, Var(name), Var(parameter)));
        self.bind(Bound::Fun(Function { name, parameter, body }))
    }

    /// `function argument`
    pub fn apply(&mut self, function: Var, argument: Var) -> Var {
        self.bind(Bound::App(function.0, argument.0))
    }

    /// `choose first second`
    pub fn choose(&mut self, first: Var, second: Var) -> Var {
        self.bind(Bound::Choose(first.0, second.0))
    }

    /// `wrap event function`
    pub fn wrap(&mut self, event: Var, function: Var) -> Var {
        self.bind(Bound::Wrap(event.0, function.0))
    }

    /// `guard function`
    pub fn guard(&mut self, function: Var) -> Var {
        self.bind(Bound::Guard(function.0))
    }

    /// `withNack function`
    pub fn with_nack(&mut self, function: Var) -> Var {
        self.bind(Bound::WithNack(function.0))
    }

    /// `always payload`
    pub fn always(&mut self, payload: Var) -> Var {
        self.bind(Bound::Always(payload.0))
    }

    /// `never`
    pub fn never(&mut self) -> Var {
        self.bind(Bound::Never)
    }

    /// `ref initial`
    pub fn cell(&mut self, initial: Var) -> Var {
        self.bind(Bound::Ref(initial.0))
    }

    /// `get cell`
    pub fn get(&mut self, cell: Var) -> Var {
        self.bind(Bound::Get(cell.0))
    }

    /// `set cell contents`
    pub fn set(&mut self, cell: Var, contents: Var) -> Var {
        self.bind(Bound::Set(cell.0, contents.0))
    }

    /// `%unknown`: a value of code that the analyzer cannot see. Whatever it is given escapes.
    pub fn unknown(&mut self) -> Var {
        self.bind(Bound::Unknown)
    }

    /// Ends the main block. Fails if a variable is used outside its scope.
    pub fn finish(self, result: Var) -> Result<Program, Error> {
        let program = self.0.finish(result.0);
        cmltopo_ir::verify(&program).map_err(Error::new)?;
        let printed = cmltopo_ir::print(&program);
        let mut map = SourceMap::default();
        let at = |start: u32| Span { file: FileId(0), start, end: start };
        for (var, &(binder, expression)) in program.vars().zip(&printed.offsets) {
            map.insert(var, Origin { binder: at(binder), expression: at(expression) });
        }
        let files = vec![Arc::new(File::new("<program>".into(), printed.text.into()))];
        Ok(Program { lowered: Arc::new(Lowered::whole(Some(program), files, map)) })
    }
}
