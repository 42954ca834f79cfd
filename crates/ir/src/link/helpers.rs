//! Chooses the small functions of which each use gets a copy. Any choice is sound.
//!
//! A 0-CFA joins all that is passed to one function. Two channels that go through one helper would
//! look alike from there on, and so would two servers that one helper spawns. Copying changes no
//! run, so what holds of all copies of a creation holds of the creation.

use fixedbitset::FixedBitSet;

use super::Linking;
use super::sizing::{Measure, Note, Sizer};
use crate::body::Code;
use crate::{BodyId, Index, MAX_VARIABLES, Parts, Var};

#[derive(Default)]
pub struct Helpers {
    top: Vec<Note>,
    bodies: Vec<Survey>,
    /// How often the top level's own code uses each of its variables.
    top_uses: Vec<u32>,
    pub are_too_large: bool,
}

/// What is known of one body.
#[derive(Default)]
struct Survey {
    uses: Vec<u32>,
    /// Each use of a variable of the top level.
    imports: Vec<Var>,
    notes: Vec<Note>,
    measure: Measure,
}

impl Survey {
    fn new(code: Code<'_>) -> Survey {
        let mut survey = Survey { uses: vec![0; code.program.var_count()], ..Survey::default() };
        code.for_each_use(|var| match code.owns(var) {
            true => survey.uses[code.rank(var)] += 1,
            false => survey.imports.push(var),
        });
        survey
    }
}

impl Helpers {
    pub fn new(parts: &Parts, linking: Linking) -> Helpers {
        if linking == Linking::Whole {
            return Helpers::default();
        }
        let mut helpers = Helpers {
            top: vec![Note::default(); parts.top.var_count()],
            bodies: parts.bodies.iter().map(|body| Survey::new(body.code())).collect(),
            top_uses: Survey::new(parts.code(None)).uses,
            are_too_large: false,
        };
        helpers.choose(parts, &vec![true; parts.bodies.len()]);
        if helpers.are_too_large {
            Helpers { are_too_large: true, ..Helpers::default() }
        } else {
            helpers
        }
    }

    /// Whether `var`, as this code names it, is a helper.
    pub fn is_helper(&self, code: Code<'_>, body: Option<BodyId>, var: Var) -> bool {
        self.note(code, body, var).is_helper()
    }

    pub fn note(&self, code: Code<'_>, body: Option<BodyId>, var: Var) -> Note {
        let note = match body.filter(|_| code.owns(var)) {
            Some(BodyId(rank)) => {
                self.bodies.get(rank as usize).map(|survey| &survey.notes[code.rank(var)])
            }
            None => self.top.get(var.index()),
        };
        note.copied().unwrap_or_default()
    }

    /// Chooses again after these bodies were edited. Returns the bindings of the top level whose
    /// copies are out of date, or `None` if the top level's own code is.
    pub fn revise(&mut self, parts: &Parts, edited: &[bool]) -> Option<FixedBitSet> {
        if self.top.is_empty() {
            let holes = parts.holes.iter().zip(edited).filter(|(_, is_edited)| **is_edited);
            return (!self.are_too_large).then(|| holes.map(|(hole, _)| hole.index()).collect());
        }
        for ((survey, body), _) in
            self.bodies.iter_mut().zip(&parts.bodies).zip(edited).filter(|each| *each.1)
        {
            *survey = Survey::new(body.code());
        }
        let earlier = self.choose(parts, edited);
        let mut stale = FixedBitSet::with_capacity(self.top.len());
        for (var, (old, new)) in parts.top.vars().zip(earlier.iter().zip(&self.top)) {
            let is_in_top_code = || self.top_uses[var.index()] > 0 || parts.body_at(var).is_none();
            let is_used_otherwise =
                old.is_helper() != new.is_helper() || old.tests_literals != new.tests_literals;
            if is_used_otherwise && is_in_top_code() {
                return None;
            }
            stale.set(var.index(), new.is_stale);
        }
        (!self.are_too_large).then_some(stale)
    }

    /// Returns the notes on the top level as they were.
    fn choose(&mut self, parts: &Parts, edited: &[bool]) -> Vec<Note> {
        let mut uses: Vec<u32> = self.top_uses.clone();
        for import in self.bodies.iter().flat_map(|survey| &survey.imports) {
            uses[import.index()] += 1;
        }
        let earlier = std::mem::take(&mut self.top);
        let bodies = &mut self.bodies;
        let mut measure_hole = |hole: Var, top: &[Note], depth: u32| {
            let body = parts.body_at(hole)?;
            let survey = &mut bodies[body.0 as usize];
            let is_stale = edited[body.0 as usize]
                || survey.imports.iter().any(|import| top[import.index()].concerns_users);
            // Inside a function, the body's gain depends on what that function passes in.
            if is_stale || depth > 0 {
                let code = parts.code(Some(body));
                let mut sizer = Sizer::of_body(code, &survey.uses, top, depth);
                survey.measure = sizer.contents(code.root());
                survey.notes = sizer.finish();
            }
            survey.measure.is_stale = is_stale;
            Some(survey.measure)
        };
        let mut sizer = Sizer::of_top(parts.code(None), &uses, &earlier, &mut measure_hole);
        let size = sizer.block(parts.top.main()).size;
        self.top = sizer.finish();
        self.are_too_large = size > 2 * MAX_VARIABLES;
        earlier
    }
}
