//! Declarations of the core language. Each function gives the text and what it binds, and adds that
//! to the scope.

use super::scope::{Binding, Bindings, EXCEPTION_NAMES, OPENED, Scope, VALUE_NAMES};
use super::types::{Substitution, Ty};
use super::{Generator, indented};

pub type Declared = (String, Bindings);

/// Values that can be made before CML has started.
const INERT: [(&str, &str); 7] = [
    ("loose", "CML.channel ()"),
    ("loose", "CML.channel ()"),
    ("loose list", "List.tabulate (2, fn _ => CML.channel ())"),
    ("'f list ref", "ref []"),
    ("'f option ref", "ref NONE"),
    ("'f queue", "Queue.mkQueue ()"),
    ("int", "7"),
];

impl Generator {
    /// Inside an expression.
    pub(super) fn local_declaration(&mut self, scope: &mut Scope, size: usize) -> Declared {
        if self.chance(40) {
            let ty = self.any_type(scope, 1);
            let expression = self.expression(&ty, scope, size);
            return self.value(ty, &expression, scope);
        }
        self.inert_declaration(scope, size)
    }

    /// One that starts no thread and does not synchronize.
    pub(super) fn inert_declaration(&mut self, scope: &mut Scope, size: usize) -> Declared {
        let declared = match self.below(20) {
            0..7 => self.function(scope, size),
            7..11 => {
                let (ty, expression) = self.pick(&INERT).unwrap();
                let element = Substitution::from([("'f".to_owned(), self.first_order_type(scope))]);
                self.value(Ty::parse(ty).substituted(&element), expression, scope)
            }
            11..14 => self.exception(scope),
            14..18 => self.opening(scope),
            _ => {
                let mut inner = scope.clone();
                let hidden = self.inert_declaration(&mut inner, size / 2).0;
                let (shown, bindings) = self.function(&inner, size);
                (
                    format!("local\n{}\nin\n{}\nend\n", indented(&hidden, 2), indented(&shown, 2)),
                    bindings,
                )
            }
        };
        scope.extend(&declared.1);
        declared
    }

    fn value(&mut self, ty: Ty, expression: &str, scope: &mut Scope) -> Declared {
        let name = self.pick(&VALUE_NAMES).unwrap();
        let text = format!("val {name} : {} =\n{}\n", ty.text(), indented(expression, 2));
        let bindings = vec![((*name).to_owned(), Binding::Value(ty))];
        scope.extend(&bindings);
        (text, bindings)
    }

    fn function(&mut self, scope: &Scope, size: usize) -> Declared {
        let (name, ty) = (self.pick(&VALUE_NAMES).unwrap(), self.function_type(scope, 1));
        let (parameter, [from, to]) = (self.fresh("x"), [&ty.arguments[0], &ty.arguments[1]]);
        let (from_text, to_text, mut inner) = (from.text(), to.text(), scope.clone());
        // A `fun` would call itself by that name, while a `val` sees the earlier meaning.
        let head = if self.chance(60) {
            inner.hide(name);
            format!("fun {name} ({parameter} : {from_text}) : {to_text} =")
        } else {
            format!("val {name} : {} = fn {parameter} =>", ty.text())
        };
        let inner = inner.with_value(&parameter, from.clone());
        let body = self.fill(&format!("`unit`; `{to}`"), Substitution::new(), &inner, size);
        (
            format!("{head}\n{}\n", indented(&body, 2)),
            vec![((*name).to_owned(), Binding::Value(ty))],
        )
    }

    fn exception(&mut self, scope: &Scope) -> Declared {
        let name = self.pick(&EXCEPTION_NAMES).unwrap();
        let (definition, payload) = match (self.below(4), self.pick(&scope.exceptions())) {
            (0, Some((other, payload))) => (format!(" = {other}"), payload.cloned()),
            (1, _) => (String::new(), None),
            _ => {
                let payload = self.any_type(scope, 1);
                (format!(" of {}", payload.text()), Some(payload))
            }
        };
        (
            format!("exception {name}{definition}\n"),
            vec![((*name).to_owned(), Binding::Exception(payload))],
        )
    }

    fn opening(&mut self, scope: &Scope) -> Declared {
        if self.chance(60)
            && let Some((name, members)) = self.pick_recent(&scope.structures)
        {
            return (format!("open {name}\n"), members.clone());
        }
        let (structure, names) = self.pick(&OPENED).unwrap();
        let binding = |name: &str| match EXCEPTION_NAMES.contains(&name) {
            true => (name.to_owned(), Binding::Exception(None)),
            false => (name.to_owned(), Binding::Library(structure)),
        };
        (format!("open {structure}\n"), names.split_whitespace().map(binding).collect())
    }
}
