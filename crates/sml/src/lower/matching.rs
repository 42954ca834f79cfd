//! Lowering matches. Each rule's body is lowered once, whatever the tree of tests looks like.

use cmltopo_ir::{Arm, Bound, Primitive, Tag, Var, with_stack};
use cmltopo_sml_syntax::ast::{Exp, Name, Pat, PatKind, Rule};
use cmltopo_source::Span;

use super::Lowerer;
use super::decisions::{Decision, Place, Tree};
use super::patterns::{Comparand, Part, Pattern, Variables};
use crate::env::{Item, Operand, Scope, Space, Val};

/// Longer matches are cut into pieces, each of which calls the next when it fails.
const MOST_RULES: usize = 256;
const FUEL_PER_RULE: usize = 600;
/// For a single rule, which cannot be cut.
const LAST_FUEL: usize = 1_000_000;

/// What happens when no rule matches.
#[derive(Clone, Copy)]
pub enum Otherwise {
    Raise(&'static str),
    Reraise(Var),
    Call(Var),
}

pub struct Resolved<'a> {
    /// One for each subject.
    pub patterns: Vec<Pattern<'a>>,
    pub variables: Variables,
    pub body: &'a Exp,
}

/// The code for a rule, given its rank and the values of its variables.
type Take<'t, L> = dyn FnMut(&mut L, usize, Vec<Var>) -> Var + 't;

struct Match<'m, 'a> {
    tree: &'m Tree<'a>,
    subjects: &'m [Operand<'a>],
    /// The value at each place, if the code so far has it.
    values: Vec<Option<Operand<'a>>>,
    /// The places in the order in which they got their values.
    trail: Vec<usize>,
    otherwise: Otherwise,
    span: Span,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn match_rules(
        &mut self,
        subject: Operand<'a>,
        rules: &'a [Rule],
        otherwise: Otherwise,
        scope: &Scope<'a>,
    ) -> Var {
        let mut resolve = |rule: &'a Rule| {
            let mut variables = Variables::default();
            Resolved {
                patterns: vec![self.pattern(&rule.pat, scope, &mut variables)],
                variables,
                body: &rule.body,
            }
        };
        let rules: Vec<Resolved<'a>> = rules.iter().map(&mut resolve).collect();
        self.match_resolved(&[subject], &rules, otherwise, scope)
    }

    pub(super) fn match_resolved(
        &mut self,
        subjects: &[Operand<'a>],
        rules: &[Resolved<'a>],
        otherwise: Otherwise,
        scope: &Scope<'a>,
    ) -> Var {
        let span = subjects[0].span;
        if let [rule] = rules
            && let Some(values) = self.bound_directly(&rule.patterns, subjects)
        {
            return self.rule_body(rule, values, scope);
        }
        let fuel = if rules.len() == 1 { LAST_FUEL } else { FUEL_PER_RULE * rules.len() };
        let tree = (rules.len() <= MOST_RULES)
            .then(|| Tree::new(rules.iter().map(|rule| &rule.patterns[..]), fuel));
        let Some(tree) = tree.flatten() else {
            if rules.len() == 1 {
                self.halt(span, "a pattern of this match has too many alternatives".to_owned());
                return self.unit;
            }
            let (first, rest) = rules.split_at(rules.len() / 2);
            let go_on =
                self.lambda(span, |this, _| this.match_resolved(subjects, rest, otherwise, scope));
            return self.match_resolved(subjects, first, Otherwise::Call(go_on), scope);
        };
        let mut uses: Vec<usize> = vec![0; rules.len()];
        for decision in &tree.decisions {
            if let Decision::Take(rule, _) = decision {
                uses[*rule] += 1;
            }
        }
        // A body that several leaves reach becomes a function. So does one that none reaches, so
        // that its channels are still listed.
        let share = |(rule, &uses): (&Resolved<'a>, &usize)| {
            (uses != 1).then(|| {
                self.lambda(span, |this, tuple| {
                    let values = (0..rule.variables.len())
                        .map(|rank| this.component(tuple, rank, span))
                        .collect();
                    this.rule_body(rule, values, scope)
                })
            })
        };
        let shared: Vec<Option<Var>> = rules.iter().zip(&uses).map(share).collect();
        self.run_tree(&tree, subjects, otherwise, &mut |this, rule, values| match shared[rule] {
            Some(function) => {
                let argument = this.tuple(&values, span);
                this.emit(Bound::App(function, argument), span)
            }
            None => this.rule_body(&rules[rule], values, scope),
        })
    }

    fn rule_body(&mut self, rule: &Resolved<'a>, values: Vec<Var>, scope: &Scope<'a>) -> Var {
        let mut scope = scope.clone();
        for (name, item) in self.named(&rule.variables, values) {
            scope.insert(Space::Value, &name, item);
        }
        self.exp_var(rule.body, &scope)
    }

    fn named(&mut self, variables: &Variables, values: Vec<Var>) -> Vec<(Name, Item<'a>)> {
        let bind = |((name, &span), var): ((&Name, &Span), Var)| {
            self.name(var, name, span);
            (name.clone(), Item::Value(Val::Var(var)))
        };
        variables.iter().zip(values).map(bind).collect()
    }

    /// Binds the variables of one pattern in the current block, or else raises `exception`.
    pub(super) fn bind_pattern(
        &mut self,
        pat: &'a Pat,
        subject: Operand<'a>,
        scope: &Scope<'a>,
        exception: &'static str,
    ) -> Vec<(Name, Item<'a>)> {
        let (mut variables, span) = (Variables::default(), self.span(pat.range));
        let pattern = [self.pattern(pat, scope, &mut variables)];
        // Another name for a library function is still that function, with a copy for each use.
        if let (PatKind::Path(path), [Pattern::Bind(_)], false) =
            (&pat.kind, &pattern, self.is_in_model())
            && matches!(
                subject.val,
                Val::Model(_) | Val::Declared(_) | Val::Intrinsic(_) | Val::Selector(_)
            )
        {
            return vec![(path.name.clone(), Item::Value(subject.val))];
        }
        if let Some(values) = self.bound_directly(&pattern, std::slice::from_ref(&subject)) {
            return self.named(&variables, values);
        }
        let Some(tree) = Tree::new([&pattern[..]].into_iter(), LAST_FUEL) else {
            self.halt(span, "this pattern has too many alternatives".to_owned());
            return Vec::new();
        };
        let (subjects, otherwise) = ([subject], Otherwise::Raise(exception));
        let mut bound: Vec<Var> = Vec::new();
        if tree.is_straight() {
            self.run_tree(&tree, &subjects, otherwise, &mut |this, _, values| {
                bound = values;
                this.unit
            });
        } else {
            let tuple = self.run_tree(&tree, &subjects, otherwise, &mut |this, _, values| {
                this.tuple(&values, span)
            });
            bound = (0..variables.len()).map(|rank| self.component(tuple, rank, span)).collect();
        }
        self.named(&variables, bound)
    }

    /// The values of the variables, if each is a subject or a component that is written out. Most
    /// patterns are such, and need no tree.
    fn bound_directly(
        &mut self,
        patterns: &[Pattern<'a>],
        subjects: &[Operand<'a>],
    ) -> Option<Vec<Var>> {
        let mut operands: Vec<&Operand<'a>> = Vec::new();
        let mut bind = |pattern: &Pattern<'a>, operand| match pattern {
            Pattern::Bind(rank) => (*rank == operands.len()).then(|| operands.push(operand)),
            Pattern::All(parts) if parts.is_empty() => Some(()),
            _ => None,
        };
        for (pattern, subject) in patterns.iter().zip(subjects) {
            match (pattern, &subject.val) {
                (Pattern::All(parts), Val::Tuple(components))
                    if parts.len() == components.len() =>
                {
                    for (rank, (part, component)) in parts.iter().zip(components.iter()).enumerate()
                    {
                        let Pattern::Part(Part::Field(label), inner) = part else { return None };
                        (*label == self.position_label(rank)).then(|| bind(inner, component))??;
                    }
                }
                _ => bind(pattern, subject)?,
            }
        }
        Some(operands.into_iter().map(|operand| self.var(operand)).collect())
    }

    fn run_tree(
        &mut self,
        tree: &Tree<'a>,
        subjects: &[Operand<'a>],
        otherwise: Otherwise,
        take: &mut Take<'_, Self>,
    ) -> Var {
        let mut state = Match {
            tree,
            subjects,
            values: vec![None; tree.places.len()],
            trail: Vec::new(),
            otherwise,
            span: subjects[0].span,
        };
        self.decision(&mut state, tree.decisions.len() - 1, take)
    }

    /// A decision inside a block of its own, whose variables are gone afterwards.
    fn inner_decision(
        &mut self,
        state: &mut Match<'_, 'a>,
        known: Option<(usize, Var)>,
        decision: usize,
        take: &mut Take<'_, Self>,
    ) -> Var {
        let mark = state.trail.len();
        known.into_iter().for_each(|(place, var)| state.set(place, Val::Var(var)));
        let result = self.decision(state, decision, take);
        state.trail.drain(mark..).for_each(|place| state.values[place] = None);
        result
    }

    fn decision(
        &mut self,
        state: &mut Match<'_, 'a>,
        decision: usize,
        take: &mut Take<'_, Self>,
    ) -> Var {
        let (tree, span) = (state.tree, state.span);
        let payload_place = |place: usize, tag: Tag| {
            tree.places.get_index_of(&Place::Part(place, Part::Payload(tag)))
        };
        match &tree.decisions[decision] {
            Decision::Fail => self.fail(state.otherwise, span),
            Decision::Take(rule, bindings) => {
                let mut values: Vec<Var> =
                    vec![
                        self.unit;
                        bindings.iter().map(|binding| binding.0 + 1).max().unwrap_or(0)
                    ];
                bindings
                    .iter()
                    .for_each(|&(variable, place)| values[variable] = self.place_var(state, place));
                take(self, *rule, values)
            }
            Decision::Switch { place, arms, default } => {
                let scrutinee = self.place_var(state, *place);
                if let ([(tag, only)], None) = (&arms[..], default) {
                    let payload = self.unwrap(scrutinee, *tag, span);
                    let known = payload_place(*place, *tag).map(|place| (place, payload));
                    return with_stack(|| self.inner_decision(state, known, *only, take));
                }
                let arm = |&(tag, next): &(Tag, usize)| {
                    self.arm(tag, span, |this, payload| {
                        this.inner_decision(
                            state,
                            payload_place(*place, tag).map(|place| (place, payload)),
                            next,
                            take,
                        )
                    })
                };
                let arms: Vec<Arm> = arms.iter().map(arm).collect();
                let default = default.map(|next| {
                    self.block(span, |this| this.inner_decision(state, None, next, take))
                });
                self.case(scrutinee, arms, default, span)
            }
            Decision::IfEqual { place, to, yes, no } => {
                let comparand = match *to {
                    Comparand::Constant(constant) => self.constant(constant, span),
                    Comparand::Stamp(stamp) => stamp,
                };
                let value = self.place_var(state, *place);
                let is_equal = self.primitive(Primitive::Equal, &[value, comparand], span);
                self.branch(is_equal, span, |this, is_true| {
                    this.inner_decision(state, None, if is_true { *yes } else { *no }, take)
                })
            }
        }
    }

    fn fail(&mut self, otherwise: Otherwise, span: Span) -> Var {
        let bound = match otherwise {
            Otherwise::Raise(name) => Bound::Raise(self.construct(name, self.unit, span)),
            Otherwise::Reraise(exception) => Bound::Raise(exception),
            Otherwise::Call(rest) => Bound::App(rest, self.unit),
        };
        self.emit(bound, span)
    }

    fn place_var(&mut self, state: &mut Match<'_, 'a>, place: usize) -> Var {
        let operand = self.place_value(state, place);
        self.var(&operand)
    }

    fn place_value(&mut self, state: &mut Match<'_, 'a>, place: usize) -> Operand<'a> {
        let (whole, part) = match (&state.values[place], state.tree.places[place]) {
            (Some(known), _) => return known.clone(),
            (None, Place::Subject(rank)) => return state.subjects[rank].clone(),
            (None, Place::Part(whole, part)) => {
                (with_stack(|| self.place_value(state, whole)), part)
            }
        };
        if let (Val::Tuple(components), Part::Field(label)) = (&whole.val, part)
            && let Some(rank) =
                (0..components.len()).find(|&rank| self.position_label(rank) == label)
        {
            return components[rank].clone();
        }
        let (whole, span) = (self.var(&whole), state.span);
        let var = match part {
            Part::Field(label) => self.emit(Bound::Select(label, whole), span),
            Part::Payload(tag) => self.unwrap(whole, tag, span),
            Part::Contents => self.emit(Bound::Get(whole), span),
            Part::Elements => self.call_model("Vector.toList", whole, span),
            Part::Doubt(_) => self.doubted_truth(span),
            Part::Unseen(constructor) => self.call_unseen(whole, constructor),
        };
        state.set(place, Val::Var(var));
        Operand { val: Val::Var(var), span }
    }
}

impl<'a> Match<'_, 'a> {
    fn set(&mut self, place: usize, val: Val<'a>) {
        self.values[place] = Some(Operand { val, span: self.span });
        self.trail.push(place);
    }
}
