//! Well-typed `.anf` programs whose threads meet, and whose channels travel.
//!
//! A program is a function of a list of choices. Zero is always the simplest choice and a list
//! that has run out gives zeros, so shrinking the list shrinks the program.

mod journeys;
mod statements;
mod types;
mod values;

use types::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forms {
    /// The core, event and state forms.
    Plain,
    /// Also the `%` forms that Standard ML lowers to.
    All,
}

#[derive(Debug)]
pub struct Generated {
    /// Every binder has a name of its own.
    pub source: String,
    /// The same program with some closed functions replaced by `%unknown`.
    pub partly_unseen: String,
}

const MAX_DEPTH: usize = 4;

pub fn generate(choices: &[u8], forms: Forms) -> Generated {
    let mut generator = Generator {
        choices: choices.iter(),
        is_extended: forms == Forms::All,
        scope: Vec::new(),
        generated: Generated { source: String::new(), partly_unseen: String::new() },
        names: 0,
        depth: 0,
        is_unseen: false,
        is_direct: false,
    };
    generator.served_channel();
    while generator.choices.len() > 0 {
        // In a thread of its own, a statement that blocks does not hold up the rest.
        match generator.below(4) {
            0 | 1 => generator.statement(),
            2 => generator.spawn(Generator::statement),
            _ => generator.spawn(Generator::journey),
        }
    }
    let result = generator.value(&Type::Unit);
    generator.line(&result.name);
    generator.generated
}

#[derive(Clone)]
struct Typed {
    name: String,
    ty: Type,
}

impl std::fmt::Display for Typed {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.name)
    }
}

struct Generator<'a> {
    choices: std::slice::Iter<'a, u8>,
    is_extended: bool,
    scope: Vec<Typed>,
    generated: Generated,
    names: usize,
    depth: usize,
    /// Inside code that `partly_unseen` leaves out.
    is_unseen: bool,
    /// On a journey, nothing is done but to pass the channel on and use it.
    is_direct: bool,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.choices.next().map_or(0, |&choice| usize::from(choice) * bound / 256)
    }

    fn chance(&mut self, one_in: usize) -> bool {
        self.below(one_in) == one_in - 1
    }

    /// A variable in scope whose type `fits`; the newer, the likelier.
    fn pick(&mut self, fits: impl Fn(&Type) -> bool) -> Option<Typed> {
        let fitting: Vec<Typed> =
            self.scope.iter().rev().filter(|each| fits(&each.ty)).take(8).cloned().collect();
        let rank = self.below(fitting.len().pow(2)) as f64;
        fitting.get(fitting.len().saturating_sub(1 + rank.sqrt() as usize)).cloned()
    }

    fn line(&mut self, text: &str) {
        let line = format!("{}{text}\n", "  ".repeat(self.depth));
        self.generated.source.push_str(&line);
        if !self.is_unseen {
            self.generated.partly_unseen.push_str(&line);
        }
    }

    fn fresh(&mut self, ty: Type) -> Typed {
        self.names += 1;
        Typed { name: format!("{}{}", ty.initial(), self.names), ty }
    }

    fn declare(&mut self, typed: Typed) -> Typed {
        self.scope.push(typed.clone());
        typed
    }

    fn bind(&mut self, ty: Type, bound: &str) -> Typed {
        let typed = self.fresh(ty);
        self.line(&format!("let {typed} = {bound} in"));
        self.declare(typed)
    }

    /// `let x = opening`, the lines that `inside` writes, and `} in`.
    fn bind_around(&mut self, ty: Type, opening: &str, inside: impl FnOnce(&mut Self)) -> Typed {
        let typed = self.fresh(ty);
        self.line(&format!("let {typed} = {opening}"));
        inside(self);
        self.line("} in");
        self.declare(typed)
    }

    fn block(&mut self, received: &[&Typed], body: impl FnOnce(&mut Self) -> Typed) {
        let mark = self.scope.len();
        self.scope.extend(received.iter().copied().cloned());
        self.depth += 1;
        let result = body(self);
        self.line(&result.name);
        self.depth -= 1;
        self.scope.truncate(mark);
    }

    /// A few statements, the first on `received`, and then a value of type `result`.
    fn busy_block(&mut self, received: Option<&Typed>, result: &Type) {
        self.block(received.as_slice(), |this| {
            this.activity(received);
            this.value(result)
        });
    }

    fn activity(&mut self, received: Option<&Typed>) {
        if self.depth <= MAX_DEPTH || self.is_direct {
            received.into_iter().for_each(|received| self.consume(received));
            (0..if self.is_direct { 0 } else { self.below(3) }).for_each(|_| self.statement());
        }
    }
}
