//! Well-typed `.anf` programs of one thread that print what they compute. They have the shapes that a
//! compiler of bytecode treats apart: curried and tupled calls, loops that permute their arguments,
//! groups of functions, conditions made of conditions, handlers, continuations and wrapped events.

use fastrand::Rng;

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    /// The labels of the fields are their ranks, or else names.
    Record {
        is_tuple: bool,
        fields: Vec<Type>,
    },
    Function(Box<Type>, Box<Type>),
    Option(Box<Type>),
    Event(Box<Type>),
    Cell,
    /// It takes an integer.
    Continuation,
}

fn function(parameter: &Type, result: &Type) -> Type {
    Type::Function(Box::new(parameter.clone()), Box::new(result.clone()))
}

fn label(is_tuple: bool, rank: usize) -> String {
    if is_tuple { (rank + 1).to_string() } else { format!("f{rank}") }
}

struct Writer {
    random: Rng,
    text: String,
    scope: Vec<(String, Type)>,
    names: u32,
    /// Once this is used up, only the smallest forms are written.
    size_left: u32,
    /// A program that has a continuation is compiled without globals, so most have none.
    has_continuations: bool,
}

pub fn generate_sequential(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let has_continuations = random.u8(..4) == 0;
    let text = "let unit = () in let out = %int 1 in\n".to_owned();
    let mut writer =
        Writer { random, text, scope: Vec::new(), names: 0, size_left: 0, has_continuations };
    for _ in 0..6 {
        writer.size_left = 25;
        let ty = writer.some_type(2);
        writer.value(&ty);
        let (body, handler) = (writer.block(&[], &Type::Int), writer.block(&[], &Type::Int));
        let result = writer.bind(&Type::Int, format!("%handle {{ {body} }} e {{ {handler} }}"));
        writer.print(&result);
    }
    writer.text + "unit"
}

impl Writer {
    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// Nothing else will use the variable, which is what most optimizations need.
    fn temporary(&mut self, form: String) -> String {
        let name = self.fresh();
        self.text += &format!("let {name} = {form} in\n");
        name
    }

    fn bind(&mut self, ty: &Type, form: String) -> String {
        let name = self.temporary(form);
        if self.random.bool() {
            self.scope.push((name.clone(), ty.clone()));
        }
        name
    }

    fn print(&mut self, number: &str) {
        let shown = self.temporary(format!("%prim show {number}"));
        self.temporary(format!("%prim write out {shown}"));
    }

    fn some_type(&mut self, depth: u32) -> Type {
        let inner = |writer: &mut Self| writer.some_type(depth - 1);
        match self.random.u8(..if depth == 0 { 4 } else { 11 }) {
            0..=2 => Type::Int,
            3 => Type::Bool,
            4..=6 => {
                let fields = (0..self.random.u8(1..5)).map(|_| inner(self)).collect();
                Type::Record { is_tuple: self.random.u8(..4) > 0, fields }
            }
            7 | 8 => function(&inner(self), &inner(self)),
            9 => Type::Option(Box::new(inner(self))),
            _ => Type::Cell,
        }
    }

    /// The text of a block in which `write` gives the result.
    fn block_by(
        &mut self,
        received: &[(&str, &Type)],
        write: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let (outer, known) = (std::mem::take(&mut self.text), self.scope.len());
        self.scope.extend(received.iter().map(|&(name, ty)| (name.to_owned(), ty.clone())));
        let result = write(self);
        self.scope.truncate(known);
        std::mem::replace(&mut self.text, outer) + &result
    }

    fn block(&mut self, received: &[(&str, &Type)], ty: &Type) -> String {
        self.block_by(received, |writer| writer.value(ty))
    }

    fn value(&mut self, ty: &Type) -> String {
        if self.size_left == 0 || self.random.u8(..4) == 0 {
            return self.reuse(ty).unwrap_or_else(|| self.make(ty));
        }
        self.size_left -= 1;
        let form = match self.random.u8(..16) {
            0..=2 => return self.reuse(ty).unwrap_or_else(|| self.make(ty)),
            3..=5 => return self.make(ty),
            6 | 7 => {
                let condition = self.value(&Type::Bool);
                let (yes, no) = (self.block(&[], ty), self.block(&[], ty));
                format!("%case {condition} {{ true t => {yes} | false f => {no} }}")
            }
            8 => {
                let (inner, payload) = (self.some_type(1), self.fresh());
                let option = self.value(&Type::Option(Box::new(inner.clone())));
                let (some, none) = (self.block(&[(&payload, &inner)], ty), self.block(&[], ty));
                format!("%case {option} {{ SOME {payload} => {some} | %else => {none} }}")
            }
            9 => format!("%handle {{ {} }} e {{ {} }}", self.block(&[], ty), self.block(&[], ty)),
            10 | 11 => return self.repeat(ty),
            12 => format!("sync {}", self.value(&Type::Event(Box::new(ty.clone())))),
            13 => return self.leave(ty),
            _ => {
                self.effect();
                return self.value(ty);
            }
        };
        self.bind(ty, form)
    }

    fn effect(&mut self) {
        let ty = self.some_type(2);
        let value = self.value(&ty);
        match ty {
            Type::Int => self.print(&value),
            Type::Cell => {
                let new = self.value(&Type::Int);
                self.temporary(format!("set {value} {new}"));
            }
            _ => self.scope.push((value, ty)),
        }
    }

    /// Raises, throws, or makes a continuation.
    fn leave(&mut self, ty: &Type) -> String {
        let continuation = self.scope.iter().rfind(|(_, ty)| *ty == Type::Continuation).cloned();
        if let Some((target, _)) = continuation {
            let thrown = self.value(&Type::Int);
            self.temporary(format!("%throw {target} {thrown}"))
        } else if self.has_continuations && *ty == Type::Int {
            let receiver = self.make(&function(&Type::Continuation, ty));
            self.bind(ty, format!("%callcc {receiver}"))
        } else if self.random.u8(..3) == 0 {
            let exception = self.temporary("%con Failure unit".to_owned());
            self.temporary(format!("%raise {exception}"))
        } else {
            self.make(ty)
        }
    }

    /// A variable of this type, or what fields and calls get out of another one.
    fn reuse(&mut self, wanted: &Type) -> Option<String> {
        let may_call = self.size_left > 0;
        let fitting = self.scope.iter().rev().filter(|(_, ty)| leads_to(ty, wanted, may_call));
        let recent: Vec<(String, Type)> = fitting.take(5).cloned().collect();
        let (mut name, mut ty) = self.random.choice(recent)?;
        while ty != *wanted {
            let form = match ty {
                Type::Record { is_tuple, fields } => {
                    let ranks = 0..fields.len();
                    let ranks = ranks.filter(|&rank| leads_to(&fields[rank], wanted, may_call));
                    let ranks: Vec<usize> = ranks.collect();
                    let rank = self.random.choice(ranks)?;
                    ty = fields[rank].clone();
                    format!("%select {} {name}", label(is_tuple, rank))
                }
                Type::Function(parameter, result) => {
                    self.size_left = self.size_left.saturating_sub(1);
                    ty = *result;
                    format!("{name} {}", self.value(&parameter))
                }
                _ => {
                    ty = Type::Int;
                    format!("get {name}")
                }
            };
            name = self.bind(&ty, form);
        }
        Some(name)
    }

    fn make(&mut self, ty: &Type) -> String {
        let is_small = self.size_left == 0 || self.random.u8(..4) == 0;
        let form = match ty {
            Type::Int if is_small => format!("%sizedInt 12 {}", self.random.i32(-9..100)),
            Type::Int => self.primitive(&["add", "subtract", "multiply", "div", "mod"]),
            Type::Bool if is_small => format!("%con {} unit", self.random.bool()),
            Type::Bool => self.primitive(&["less", "lessEqual", "equal"]),
            Type::Record { is_tuple, fields } => {
                let fields: Vec<String> = fields.iter().map(|field| self.value(field)).collect();
                record(*is_tuple, &fields)
            }
            Type::Function(parameter, result) => {
                let (name, received) = (self.fresh(), self.fresh());
                let body = self.block_by(&[(&received, parameter)], |writer| match **result {
                    Type::Function(..) => writer.make(result),
                    _ => writer.value(result),
                });
                format!("fun {name} {received} {{ {body} }}")
            }
            Type::Option(_) if self.random.u8(..3) == 0 => "%con NONE unit".to_owned(),
            Type::Option(inner) => format!("%con SOME {}", self.value(inner)),
            Type::Cell => format!("ref {}", self.value(&Type::Int)),
            Type::Event(result) if is_small => format!("always {}", self.value(result)),
            Type::Event(result) => self.combined_event(ty, result),
            Type::Continuation => unreachable!("only `%callcc` makes one"),
        };
        self.bind(ty, form)
    }

    fn primitive(&mut self, names: &[&str]) -> String {
        self.size_left -= 1;
        let name = names[self.random.usize(..names.len())];
        format!("%prim {name} {} {}", self.value(&Type::Int), self.value(&Type::Int))
    }

    fn combined_event(&mut self, ty: &Type, result: &Type) -> String {
        self.size_left -= 1;
        let ignoring = |writer: &mut Self, result: &Type| {
            let body = writer.block(&[], result);
            writer.temporary(format!("fun g ignored {{ {body} }}"))
        };
        match self.random.u8(..6) {
            0 => format!("guard {}", ignoring(self, ty)),
            1 => format!("withNack {}", ignoring(self, ty)),
            2 => format!("choose {} {}", self.temporary("never".to_owned()), self.make(ty)),
            3 => format!("%wrapHandler {} {}", self.make(ty), ignoring(self, result)),
            _ => {
                let event = self.make(&Type::Event(Box::new(Type::Int)));
                format!("wrap {event} {}", self.value(&function(&Type::Int, result)))
            }
        }
    }

    /// One or two functions that call each other a few times, with a count and a tuple.
    fn repeat(&mut self, result: &Type) -> String {
        let part = self.some_type(1);
        let state = Type::Record { is_tuple: true, fields: vec![part; self.random.usize(1..4)] };
        let names: Vec<String> = (0..self.random.u8(1..3)).map(|_| self.fresh()).collect();
        let members: Vec<String> = (0..names.len())
            .map(|rank| {
                let next = &names[(rank + 1) % names.len()];
                format!("{} {}", names[rank], self.round(next, &state, result))
            })
            .collect();
        let first = match &members[..] {
            [only] => self.temporary(format!("fun {only}")),
            _ => {
                let group = self.temporary(format!("%rec {{ a = {} }}", members.join(", b = ")));
                self.temporary(format!("%select a {group}"))
            }
        };
        let rounds = self.random.u8(..4);
        let count = self.temporary(format!("%int {rounds}"));
        let (started, state) = (self.temporary(format!("{first} {count}")), self.make(&state));
        self.bind(result, format!("{started} {state}"))
    }

    /// The parameter and the body of a function that passes a new state to `next`.
    fn round(&mut self, next: &str, state: &Type, result: &Type) -> String {
        let (count, received) = (self.fresh(), self.fresh());
        let body = self.block_by(&[(&count, &Type::Int), (&received, state)], |writer| {
            let one = writer.temporary("%int 1".to_owned());
            let is_over = writer.temporary(format!("%prim less {count} {one}"));
            let last = writer.block(&[], result);
            let again = writer.block_by(&[], |writer| {
                let rest = writer.temporary(format!("%prim subtract {count} {one}"));
                let callee = match writer.random.u8(..5) {
                    0 => writer.temporary(format!("fun g n {{ let r = {next} n in r }}")),
                    _ => next.to_owned(),
                };
                let (started, state) =
                    (writer.temporary(format!("{callee} {rest}")), writer.make(state));
                let called = writer.temporary(format!("{started} {state}"));
                if writer.random.u8(..3) == 0 {
                    writer.effect();
                }
                called
            });
            writer.temporary(format!("%case {is_over} {{ true t => {last} | false f => {again} }}"))
        });
        format!("{count} {{ let inner = fun g {received} {{ {body} }} in inner }}")
    }
}

fn record(is_tuple: bool, fields: &[String]) -> String {
    let labelled = |(rank, field)| format!("{} = {field}", label(is_tuple, rank));
    let fields: Vec<String> = fields.iter().enumerate().map(labelled).collect();
    format!("%record {{ {} }}", fields.join(", "))
}

fn leads_to(ty: &Type, wanted: &Type, may_call: bool) -> bool {
    ty == wanted
        || match ty {
            Type::Record { fields, .. } => {
                fields.iter().any(|field| leads_to(field, wanted, may_call))
            }
            Type::Function(parameter, result) => {
                may_call && **parameter != Type::Continuation && leads_to(result, wanted, may_call)
            }
            Type::Cell => *wanted == Type::Int,
            _ => false,
        }
}
