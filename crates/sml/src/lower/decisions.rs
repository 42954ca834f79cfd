//! From the patterns of some rules to a tree of tests.

use cmltopo_ir::{Tag, with_stack};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::patterns::{Comparand, Part, Pattern};

/// A subject of the match, or a part of an earlier place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Subject(usize),
    Part(usize, Part),
}

/// Places and decisions are given by their ranks in [`Tree`].
pub enum Decision<'a> {
    Fail,
    /// The rule that matches, and the place of each of its variables.
    Take(usize, Vec<(usize, usize)>),
    Switch {
        place: usize,
        arms: Vec<(Tag, usize)>,
        default: Option<usize>,
    },
    IfEqual {
        place: usize,
        to: Comparand<'a>,
        yes: usize,
        no: usize,
    },
}

#[derive(Default)]
pub struct Tree<'a> {
    pub places: IndexSet<Place, FxBuildHasher>,
    /// The root is last.
    pub decisions: Vec<Decision<'a>>,
    fuel: usize,
}

#[derive(Clone)]
struct Row<'p, 'a> {
    rule: usize,
    /// What is left to test; the leftmost is last.
    tests: Vec<(usize, &'p Pattern<'a>)>,
    bindings: Vec<(usize, usize)>,
}

impl<'p, 'a> Row<'p, 'a> {
    /// Removes a test on `place` that `pick` accepts, and returns what `pick` made of it.
    fn take<T>(&mut self, place: usize, pick: impl Fn(&'p Pattern<'a>) -> Option<T>) -> Option<T> {
        let index =
            self.tests.iter().rposition(|&(at, test)| at == place && pick(test).is_some())?;
        pick(self.tests.remove(index).1)
    }
}

impl<'a> Tree<'a> {
    /// `None` if that takes more than `fuel` steps: a tree can be exponential in its rules.
    pub fn new<'p>(rules: impl Iterator<Item = &'p [Pattern<'a>]>, fuel: usize) -> Option<Self>
    where
        'a: 'p,
    {
        let mut tree = Tree { fuel, ..Tree::default() };
        let mut rows: Vec<Row<'p, 'a>> = Vec::new();
        for (rule, patterns) in rules.enumerate() {
            let fresh = patterns
                .iter()
                .enumerate()
                .rev()
                .map(|(rank, pattern)| (tree.place(Place::Subject(rank)), pattern))
                .collect();
            tree.add_row(&mut rows, Row { rule, tests: Vec::new(), bindings: Vec::new() }, fresh)?;
        }
        tree.decide(rows)?;
        Some(tree)
    }

    fn place(&mut self, place: Place) -> usize {
        self.places.insert_full(place).0
    }

    /// Takes `fresh` apart until only tests are left. An or-pattern gives several rows.
    fn add_row<'p>(
        &mut self,
        rows: &mut Vec<Row<'p, 'a>>,
        mut row: Row<'p, 'a>,
        mut fresh: Vec<(usize, &'p Pattern<'a>)>,
    ) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1 + row.tests.len() + fresh.len())?;
        let known = row.tests.len();
        while let Some((place, pattern)) = fresh.pop() {
            match pattern {
                Pattern::Bind(variable) => row.bindings.push((*variable, place)),
                Pattern::All(all) => fresh.extend(all.iter().rev().map(|each| (place, each))),
                Pattern::Part(part, inner) => {
                    fresh.push((self.place(Place::Part(place, *part)), inner))
                }
                Pattern::Tagged(..) | Pattern::Equal(_) => {
                    row.tests.insert(known, (place, pattern))
                }
                Pattern::Or(alternatives) => {
                    return alternatives.iter().try_for_each(|alternative| {
                        let fresh = fresh.iter().copied().chain([(place, alternative)]).collect();
                        with_stack(|| self.add_row(rows, row.clone(), fresh))
                    });
                }
            }
        }
        rows.push(row);
        Some(())
    }

    fn decide(&mut self, mut rows: Vec<Row<'_, 'a>>) -> Option<usize> {
        self.fuel = self.fuel.checked_sub(1 + rows.len())?;
        let decision = match rows.first().map(|first| first.tests.last().copied()) {
            None => Decision::Fail,
            Some(None) => Decision::Take(rows[0].rule, std::mem::take(&mut rows[0].bindings)),
            Some(Some((place, Pattern::Tagged(_, family, _)))) => {
                with_stack(|| self.switch(rows, place, *family))?
            }
            Some(Some((place, Pattern::Equal(to)))) => {
                with_stack(|| self.if_equal(rows, place, *to))?
            }
            Some(Some(_)) => unreachable!("a row keeps only tests"),
        };
        self.decisions.push(decision);
        Some(self.decisions.len() - 1)
    }

    fn switch<'p>(
        &mut self,
        rows: Vec<Row<'p, 'a>>,
        place: usize,
        mut family: Option<usize>,
    ) -> Option<Decision<'a>> {
        let mut arms: IndexMap<Tag, Vec<Row<'p, 'a>>, FxBuildHasher> = IndexMap::default();
        let mut others: Vec<Row<'p, 'a>> = Vec::new();
        for mut row in rows {
            match row.take(place, |test| {
                if let Pattern::Tagged(tag, family, payload) = test {
                    Some((*tag, *family, &**payload))
                } else {
                    None
                }
            }) {
                Some((tag, own_family, payload)) => {
                    family = family.and(own_family);
                    let inner = self.place(Place::Part(place, Part::Payload(tag)));
                    self.add_row(
                        arms.entry(tag).or_insert_with(|| others.clone()),
                        row,
                        vec![(inner, payload)],
                    )?;
                }
                None => {
                    arms.values_mut().chain([&mut others]).for_each(|rows| rows.push(row.clone()))
                }
            }
        }
        let is_complete = family == Some(arms.len());
        let arms = arms
            .into_iter()
            .map(|(tag, rows)| Some((tag, self.decide(rows)?)))
            .collect::<Option<Vec<(Tag, usize)>>>()?;
        Some(Decision::Switch {
            place,
            arms,
            default: if is_complete { None } else { Some(self.decide(others)?) },
        })
    }

    fn if_equal<'p>(
        &mut self,
        rows: Vec<Row<'p, 'a>>,
        place: usize,
        to: Comparand<'a>,
    ) -> Option<Decision<'a>> {
        let (mut yes, mut no): (Vec<Row<'p, 'a>>, Vec<Row<'p, 'a>>) = Default::default();
        for mut row in rows {
            let is_other = |&(at, test): &(usize, &Pattern<'a>)| {
                at == place && matches!(test, Pattern::Equal(Comparand::Constant(_)))
            };
            if row
                .take(place, |test| {
                    matches!(test, Pattern::Equal(same) if *same == to).then_some(())
                })
                .is_some()
            {
                yes.push(row);
                continue;
            }
            if !row.tests.iter().any(is_other) {
                yes.push(row.clone());
            }
            no.push(row);
        }
        Some(Decision::IfEqual { place, to, yes: self.decide(yes)?, no: self.decide(no)? })
    }

    /// Whether no test can fail, so that the match needs no inner block.
    pub fn is_straight(&self) -> bool {
        let mut ends = self
            .decisions
            .iter()
            .filter(|decision| matches!(decision, Decision::Fail | Decision::Take(..)));
        ends.next().is_some() && ends.next().is_none()
    }
}
