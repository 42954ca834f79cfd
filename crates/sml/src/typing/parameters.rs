//! What a function must be applied to, in words and by an example.

use cmltopo_sml_syntax::ast::{Name, Path};
use cmltopo_source::{Arguments, Needs};

use super::env::Env;
use super::types::{Node, Shape, Type, Types};
use super::{DEFAULT_WIDTH, Numeric, Typed};
use crate::env::{Scope, Space};

/// A type can be exponentially large, so only this many of its parts are shown.
const MOST_PARTS: usize = 40;
const NO_EXAMPLE: &str = "...";

impl<'a> Typed<'a> {
    /// Of the value with this dotted name. Unless it `may_be_curried`, one call does its work, even
    /// if that returns a function.
    pub fn needs(&mut self, scope: &Scope<'a>, dotted: &str, may_be_curried: bool) -> Needs {
        let mut names: Vec<Name> = dotted.split('.').map(Name::from).collect();
        let name = names.pop().unwrap_or_default();
        let path =
            Path { qualifiers: names.into(), name, range: Default::default(), is_bare: false };
        let meaning =
            Env::at_top(scope.clone(), self.links.clone(), false).find(Space::Value, &path);
        let mut rest = self.typer.use_of(&meaning);
        let types = &mut self.typer.types;
        let mut parameters: Vec<Type> = Vec::new();
        while let Node::Built(Shape::Function, sides) = types.node(rest)
            && parameters.len() < MOST_PARTS
        {
            parameters.push(sides[0]);
            rest = sides[1];
        }
        let Some(&first) = parameters.first() else {
            return if is_open(types, rest) { Needs::Unknown } else { Needs::NoFunction };
        };
        match supplied(types, first) {
            Some(needs) if parameters.len() == 1 || !may_be_curried => needs,
            Some(_) | None => Needs::Arguments(arguments(types, &parameters)),
        }
    }
}

/// Nothing that is known rules out any type for it.
fn is_open(types: &mut Types, ty: Type) -> bool {
    matches!(types.node(ty), Node::Variable(own) if !own.is_overloaded && own.fields.is_empty())
}

/// The fields of a record, or those that it is known to have.
fn fields(node: &Node) -> Option<Vec<(Name, Type)>> {
    match node {
        Node::Built(Shape::Record(labels), parts) => {
            Some(labels.iter().cloned().zip(parts.iter().copied()).collect())
        }
        Node::Variable(variable) if !variable.fields.is_empty() => Some(variable.fields.clone()),
        Node::Variable(_) | Node::Built(..) | Node::Same(_) | Node::Conflict => None,
    }
}

/// `None` if the argument that a run passes does not fit `parameter`.
fn supplied(types: &mut Types, parameter: Type) -> Option<Needs> {
    let node = types.node(parameter);
    if is_open(types, parameter) {
        let is_doubtful = matches!(node, Node::Variable(variable) if variable.is_doubtful);
        return Some(if is_doubtful { Needs::Unknown } else { Needs::Nothing });
    }
    let fields = fields(&node)?;
    let fits = fields.iter().all(|(label, part)| match label.as_str() {
        "1" => may_be_string(types, *part),
        "2" => match types.node(*part) {
            Node::Built(Shape::Data(name), items) if name == "list" => {
                items.iter().all(|&item| may_be_string(types, item))
            }
            _ => is_open(types, *part),
        },
        _ => false,
    });
    fits.then_some(if fields.is_empty() { Needs::Nothing } else { Needs::CommandLine })
}

fn may_be_string(types: &mut Types, ty: Type) -> bool {
    match types.node(ty) {
        Node::Built(Shape::Data(name), parts) => is_string(&name, &parts),
        _ => is_open(types, ty),
    }
}

/// The streams of the Basis call a string a `vector`.
fn is_string(name: &str, parts: &[Type]) -> bool {
    parts.is_empty() && (name == "string" || name == "vector")
}

fn arguments(types: &mut Types, parameters: &[Type]) -> Arguments {
    let mut writer = Writer { types, parts_left: MOST_PARTS, has_function: false };
    let shown: Vec<Shown> = parameters.iter().map(|&parameter| writer.show(parameter)).collect();
    let examples: Vec<&str> = shown.iter().map(|each| each.example.as_str()).collect();
    Arguments {
        example: examples.join(" "),
        types: shown.iter().map(|each| each.ty.clone()).collect(),
        has_function: writer.has_function,
    }
}

struct Writer<'t> {
    types: &'t mut Types,
    parts_left: usize,
    has_function: bool,
}

/// A type, and an atomic expression that has it.
struct Shown {
    ty: String,
    is_atomic: bool,
    example: String,
}

impl Shown {
    fn atom(ty: &str, example: &str) -> Shown {
        Shown { ty: ty.to_owned(), is_atomic: true, example: example.to_owned() }
    }

    fn as_operand(&self) -> String {
        if self.is_atomic { self.ty.clone() } else { format!("({})", self.ty) }
    }
}

impl Writer<'_> {
    fn show(&mut self, ty: Type) -> Shown {
        if self.parts_left == 0 {
            return Shown::atom("_", NO_EXAMPLE);
        }
        self.parts_left -= 1;
        let node = self.types.node(ty);
        match &node {
            Node::Built(Shape::Number(numeric), _) => number(*numeric),
            Node::Built(Shape::Data(name), parts) => self.data(name, parts),
            Node::Built(Shape::Function, sides) => {
                self.has_function = true;
                let (from, to) = (self.show(sides[0]), self.show(sides[1]));
                let ty = format!("{} -> {}", from.as_operand(), to.ty);
                Shown { ty, is_atomic: false, example: format!("(fn _ => {})", to.example) }
            }
            Node::Built(Shape::Record(_), _) => self.record(fields(&node).unwrap_or_default()),
            Node::Variable(own) if own.is_overloaded => number(Numeric::Int(DEFAULT_WIDTH)),
            Node::Variable(own) if own.fields.is_empty() && !own.is_doubtful => {
                Shown::atom("_", "()")
            }
            Node::Variable(_) | Node::Same(_) | Node::Conflict => Shown::atom("_", NO_EXAMPLE),
        }
    }

    fn data(&mut self, name: &str, parts: &[Type]) -> Shown {
        if is_string(name, parts) {
            return Shown::atom("string", "\"text\"");
        }
        let example = match name {
            "bool" => "true",
            "char" => "#\"a\"",
            "list" => "[]",
            "option" => "NONE",
            "time" => "Time.zeroTime",
            _ => NO_EXAMPLE,
        };
        let parts: Vec<String> = parts.iter().map(|&part| self.show(part).as_operand()).collect();
        match &parts[..] {
            [] => Shown::atom(name, example),
            [only] => Shown::atom(&format!("{only} {name}"), example),
            _ => Shown::atom(&format!("({}) {name}", parts.join(", ")), example),
        }
    }

    fn record(&mut self, mut fields: Vec<(Name, Type)>) -> Shown {
        if fields.is_empty() {
            return Shown::atom("unit", "()");
        }
        fields.sort_by_key(|(label, _)| label.parse::<usize>().ok());
        let is_tuple = (1..).zip(&fields).all(|(rank, (label, _))| *label == format!("{rank}"));
        let (mut types, mut examples): (Vec<String>, Vec<String>) = Default::default();
        for (label, part) in fields {
            let shown = self.show(part);
            if is_tuple {
                types.push(shown.as_operand());
                examples.push(shown.example);
            } else {
                types.push(format!("{label} : {}", shown.ty));
                examples.push(format!("{label} = {}", shown.example));
            }
        }
        let examples = examples.join(", ");
        if is_tuple {
            Shown { ty: types.join(" * "), is_atomic: false, example: format!("({examples})") }
        } else {
            Shown::atom(&format!("{{{}}}", types.join(", ")), &format!("{{{examples}}}"))
        }
    }
}

fn number(numeric: Numeric) -> Shown {
    match numeric {
        Numeric::Int(_) | Numeric::LargeInt => Shown::atom("int", "1"),
        Numeric::Word(_) => Shown::atom("word", "0w1"),
        Numeric::Real | Numeric::Single => Shown::atom("real", "1.0"),
    }
}
