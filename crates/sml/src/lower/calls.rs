//! Noting in the manifest where the user's text calls library functions.

use cmltopo_source::{Call, CallForm, Span};
use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::env::{Item, Operand, Structure, Val};

/// Those of the structure `CML` go by their last names.
const FUNCTIONS: &str = "
    CML.channel CML.send CML.recv CML.sendEvt CML.recvEvt CML.sendPoll CML.recvPoll
    CML.sameChannel CML.sync CML.select CML.spawn CML.spawnc
    Mailbox.mailbox Mailbox.send Mailbox.recv Mailbox.recvEvt Mailbox.recvPoll
    SyncVar.iVar SyncVar.iPut SyncVar.iGet SyncVar.iGetEvt SyncVar.iGetPoll
    SyncVar.mVar SyncVar.mVarInit SyncVar.mPut SyncVar.mTake SyncVar.mTakeEvt SyncVar.mTakePoll
    SyncVar.mGet SyncVar.mGetEvt SyncVar.mGetPoll SyncVar.mSwap SyncVar.mSwapEvt
    Multicast.mChannel Multicast.port Multicast.copy Multicast.recv Multicast.recvEvt
    Multicast.multicast RunCML.doit RunCML.exportFn
    Barrier.wait OS.Process.exit OS.Process.terminate";

#[derive(Default)]
pub struct Calls<'a> {
    functions: Vec<(&'static str, Val<'a>)>,
    /// The names in the user's text that stand for library functions.
    mentions: FxHashSet<Span>,
    /// The sites that call the user's own functions. In a functor, one may call a library too.
    others: FxHashSet<Span>,
}

impl<'a> Calls<'a> {
    fn name_of(&self, val: &Val<'a>) -> Option<&'static str> {
        self.functions.iter().find(|(_, known)| known.is_same(val)).map(|&(name, _)| name)
    }

    fn add_passed(&self, argument: &Operand<'a>, passed: &mut Vec<Span>) {
        match &argument.val {
            Val::Tuple(parts) => {
                for part in parts.iter() {
                    cmltopo_ir::with_stack(|| self.add_passed(part, passed));
                }
            }
            val if self.mentions.contains(&argument.span) && self.name_of(val).is_some() => {
                passed.push(argument.span)
            }
            _ => {}
        }
    }
}

fn is_of_library(val: &Val<'_>) -> bool {
    let is_modelled =
        |val: &Val<'_>| matches!(val, Val::Model(_) | Val::Intrinsic(_) | Val::Declared(_));
    val.candidates().iter().any(is_modelled)
}

impl<'a> Lowerer<'a, '_> {
    fn notes_calls(&self) -> bool {
        self.manifest.is_some() && !self.is_in_model()
    }

    pub(super) fn find_cml_functions(&mut self) {
        for dotted in FUNCTIONS.split_whitespace().filter(|_| self.manifest.is_some()) {
            let val = Self::named_value(&self.pervasive, dotted);
            let name = dotted.strip_prefix("CML.").unwrap_or(dotted);
            self.calls.functions.extend(val.map(|val| (name, val)));
        }
    }

    pub(super) fn note_mention(&mut self, val: &Val<'a>, span: Span) {
        if self.notes_calls() && is_of_library(val) {
            self.calls.mentions.insert(span);
        } else if self.notes_calls() && self.functor_depth > 0 {
            self.calls.others.insert(span);
        }
    }

    /// The function gets code of its own, which counts for the place that mentions it.
    pub(super) fn note_closure(&mut self, val: &Val<'a>, span: Span) {
        if self.calls.mentions.contains(&span) && self.calls.name_of(val).is_some() {
            let name = self.calls.name_of(val);
            self.add_call(span, Call { form: CallForm::Mention, name, passed: Vec::new() });
        }
    }

    pub(super) fn note_call(
        &mut self,
        form: CallForm,
        function: &Val<'a>,
        argument: &Operand<'a>,
        site: Span,
    ) {
        if !self.notes_calls() {
            return;
        }
        if is_of_library(function) {
            let mut passed: Vec<Span> = Vec::new();
            self.calls.add_passed(argument, &mut passed);
            self.add_call(site, Call { form, name: self.calls.name_of(function), passed });
        } else {
            self.calls.others.insert(site);
        }
    }

    fn add_call(&mut self, site: Span, call: Call) {
        let Some(manifest) = &mut self.manifest else { return };
        let name = call.name;
        let known = manifest.calls.entry(site).or_insert(call);
        known.name.take_if(|known| Some(*known) != name);
    }

    /// The types of `shown` may be abstract from here on.
    pub(super) fn note_veiled(&mut self, shown: &Structure<'a>) {
        if !self.notes_calls() {
            return;
        }
        for item in shown.items.values() {
            match (item.present(), &mut self.manifest) {
                (Item::Value(val), Some(manifest)) => {
                    manifest.veiled.extend(self.calls.name_of(val))
                }
                (Item::Structure(inner), _) => cmltopo_ir::with_stack(|| self.note_veiled(inner)),
                _ => {}
            }
        }
    }

    pub(super) fn finish_calls(&mut self) {
        for (site, call) in self.manifest.iter_mut().flat_map(|manifest| &mut manifest.calls) {
            call.name.take_if(|_| self.calls.others.contains(site));
        }
    }
}
