//! Structures, signatures and functors.

use super::declarations::Declared;
use super::rules::{KITS, Rule};
use super::scope::{Binding, Bindings, Functor, Scope};
use super::types::{Substitution, Ty};
use super::{Generator, indented};

const SIZE: usize = 3;

impl Generator {
    pub(super) fn top_declaration(&mut self, scope: &mut Scope) -> String {
        match self.below(10) {
            0..3 => self.kit(scope),
            3..5 => self.structure(scope),
            5 if scope.functors.is_empty() => self.functor(scope) + &self.application(scope),
            5..7 if !scope.functors.is_empty() => self.application(scope),
            _ => self.inert_declaration(scope, SIZE).0,
        }
    }

    /// Modules from `kits.txt`, whose type the rest of the program can then make and use.
    fn kit(&mut self, scope: &mut Scope) -> String {
        let kit = self.pick(&KITS).unwrap().join("\0");
        let content = format!("({})", self.content(scope));
        let kit = self.with_names(&kit.replace("'a", &content));
        let mut entries = kit.split('\0');
        let declaration = entries.next().unwrap().trim_start_matches("declare\n");
        let text = self.fill_holes(declaration, Substitution::new(), scope, SIZE);
        for entry in entries {
            match entry.split_once(' ') {
                Some(("make", rule)) => scope.makers.push(Rule::parse(rule)),
                Some(("use", rule)) => scope.uses.push(Rule::parse(rule)),
                _ => panic!("no part of a kit: {entry}"),
            }
        }
        text + "\n"
    }

    /// What an abstract type stands for.
    fn content(&mut self, scope: &Scope) -> Ty {
        let depth = self.below(2);
        self.any_type(scope, depth)
    }

    fn structure(&mut self, scope: &mut Scope) -> String {
        let name = self.fresh("S");
        let (text, members) = self.ascribed_body(scope);
        scope.bind_structure(&name, members);
        format!("structure {name} {text}")
    }

    /// `: SIGNATURE = struct ... end`, or the same without a signature.
    fn ascribed_body(&mut self, scope: &Scope) -> Declared {
        let (mut inner, mut body, mut members) = (scope.clone(), String::new(), Bindings::new());
        for _ in 0..2 + self.below(3) {
            let (text, bindings) = self.inert_declaration(&mut inner, SIZE);
            members.retain(|(name, _)| bindings.iter().all(|(later, _)| later != name));
            members.extend(bindings);
            body += &text;
        }
        let colon = if self.chance(50) { ":" } else { ":>" };
        let signature = match self.below(8) {
            0..2 => String::new(),
            2 => {
                body += "type ord_key = int\nval compare = Int.compare\n";
                members = vec![("compare".to_owned(), Binding::Library("Int"))];
                format!("{colon} ORD_KEY where type ord_key = int ")
            }
            _ => {
                members.retain(|(_, binding)| {
                    !matches!(binding, Binding::Library(_)) && self.chance(70)
                });
                let specs: Vec<String> = members.iter().filter_map(specification).collect();
                format!("{colon} sig\n{}\nend ", indented(&specs.join("\n"), 2))
            }
        };
        (format!("{signature}= struct\n{}\nend\n", indented(&body, 2)), members)
    }

    fn functor(&mut self, scope: &mut Scope) -> String {
        let (name, parameter) = (self.fresh("F"), self.fresh("A"));
        let mut inner = scope.clone();
        inner.makers.push(Rule::parse(&format!("{parameter}.t ::= {parameter}.make ()")));
        inner.uses.push(Rule::parse(&format!("{parameter}.t ::= {parameter}.apply $it")));
        let (text, result) = self.ascribed_body(&inner);
        let signature = "sig type t val make : unit -> t val apply : t -> unit end";
        let text = format!("functor {name} ({parameter} : {signature})\n{text}");
        scope.functors.push(Functor { name, parameter, result });
        text
    }

    fn application(&mut self, scope: &mut Scope) -> String {
        let Functor { name: functor, parameter, mut result } =
            self.pick(&scope.functors).unwrap().clone();
        let (name, actual) = (self.fresh("S"), self.content(scope));
        let template = format!(
            "structure {name} = {functor} (struct\n  type t = `type 'a`\n  \
             fun make () : t = `'a`\n  fun apply ($x : t) = `use $x: 'a`\nend)\n"
        );
        let (template, types) = (self.with_names(&template), [("'a".to_owned(), actual.clone())]);
        let text = self.fill_holes(&template, types.into(), scope, SIZE);
        let realization = Substitution::from([(format!("{parameter}.t"), actual)]);
        for (_, binding) in &mut result {
            if let Binding::Value(ty) | Binding::Exception(Some(ty)) = binding {
                *ty = ty.substituted(&realization);
            }
        }
        scope.bind_structure(&name, result);
        text
    }
}

fn specification((name, binding): &(String, Binding)) -> Option<String> {
    match binding {
        Binding::Value(ty) => Some(format!("val {name} : {}", ty.text())),
        Binding::Exception(Some(payload)) => {
            Some(format!("exception {name} of {}", payload.text()))
        }
        Binding::Exception(None) => Some(format!("exception {name}")),
        Binding::Library(_) => None,
    }
}
