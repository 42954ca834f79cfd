//! Changing which function a site calls.

use cmltopo_source::{Call, CallForm, Span};

use crate::ProjectCopy;

/// The library function at a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Callee {
    /// Such as `send` or `Mailbox.send`. `None` for a function that is not CML's, and if the
    /// applications of a functor differ.
    pub name: Option<&'static str>,
    /// It is written as a name, and no signature hides its type. Only then can it be replaced.
    pub is_plain: bool,
}

/// Whether `text` is just a name, perhaps in parentheses.
fn is_name(text: &str) -> bool {
    let bare = text.trim_matches(|c: char| c == '(' || c == ')' || c.is_whitespace());
    let bare = bare.strip_prefix("op ").unwrap_or(bare).trim_start();
    !bare.contains(|c: char| c.is_whitespace() || "()[]{};,\"".contains(c))
}

fn function_of(site: Span, call: &Call) -> Span {
    match call.form {
        CallForm::Mention => site,
        CallForm::Prefix(function) | CallForm::Infix(function) => function,
    }
}

impl ProjectCopy<'_> {
    /// Each place where the user's text applies a library function, or passes one of CML's on.
    pub fn callees(&self) -> Vec<(Span, Callee)> {
        self.manifest.calls.keys().filter_map(|&site| Some((site, self.callee(site)?))).collect()
    }

    pub fn callee(&self, site: Span) -> Option<Callee> {
        let call = self.manifest.calls.get(&site)?;
        let is_shown = call.name.is_some_and(|name| !self.manifest.veiled.contains(name));
        let is_plain = is_shown && is_name(self.text(function_of(site, call)));
        Some(Callee { name: call.name, is_plain })
    }

    /// The function `f` at `site` becomes `(wrapper f)`, and so do CML's functions among its
    /// arguments. Returns whether there is one. A site is changed at most once.
    pub fn wrap(&mut self, site: Span, wrapper: &str) -> bool {
        let Some(call) = self.manifest.calls.get(&site) else { return false };
        match call.form {
            CallForm::Mention => self.wrap_mention(site, wrapper),
            CallForm::Prefix(function) => self.wrap_function(function, wrapper),
            CallForm::Infix(operator) => {
                let function = format!("({wrapper} (op {} ))", self.text(operator));
                self.make_prefix(site, operator, &function);
            }
        }
        for &passed in &call.passed {
            if !self.manifest.calls.contains_key(&passed) {
                self.wrap_mention(passed, wrapper);
            }
        }
        true
    }

    /// The function at `site` becomes `name`. Returns whether it is plain, and so could.
    pub fn replace(&mut self, site: Span, name: &str) -> bool {
        if !self.callee(site).is_some_and(|callee| callee.is_plain) {
            return false;
        }
        let call = &self.manifest.calls[&site];
        if let CallForm::Infix(operator) = call.form {
            self.make_prefix(site, operator, name);
        } else {
            // The parentheses of `(send)` may be all that parts it from its neighbours.
            let function = function_of(site, call);
            let is_word = self.text(function).chars().all(|c| c.is_alphanumeric() || c == '.');
            self.edits
                .replace(function, &if is_word { name.to_owned() } else { format!("({name})") });
        }
        true
    }

    fn wrap_mention(&mut self, mention: Span, wrapper: &str) {
        if is_name(self.text(mention)) {
            // A `fn` stays polymorphic, as the name was.
            self.edits.surround(mention, &format!("(fn cmltopo'x => {wrapper} "), " cmltopo'x)");
        } else {
            self.wrap_function(mention, wrapper);
        }
    }

    fn wrap_function(&mut self, function: Span, wrapper: &str) {
        let (opening, closing) = if is_name(self.text(function)) { ("", ")") } else { ("(", "))") };
        self.edits.surround(function, &format!("({wrapper} {opening}"), closing);
    }

    fn make_prefix(&mut self, site: Span, operator: Span, function: &str) {
        self.edits.surround(site, &format!("({function} ("), "))");
        self.edits.replace(operator, ",");
    }
}
