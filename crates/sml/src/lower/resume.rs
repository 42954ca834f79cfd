//! Lowering just the `fun` declaration that an edit lies in.
//!
//! A full lowering leaves a bookmark at each outermost `fun`, with the scope there. The rest of the
//! program sees only the names of such a declaration, unless lowering it has lasting effects.

use std::path::PathBuf;
use std::sync::Arc;

use cmltopo_ir::{Builder, Extent, Index, Var};
use cmltopo_sml_syntax::ast::{Clause, Dec, DecKind, Range, Tree};
use cmltopo_sml_syntax::parse_part;
use cmltopo_source::{Edit, File, FileId, Fragment, Lowered, SourceMap, Span};
use indexmap::IndexSet;

use super::{Context, Job, Lowerer, lower_in_order, with_deep_stack};
use crate::env::{Key, Scope, Structure};
use crate::{Files, Format, Settings};

pub type Trees = elsa::FrozenVec<Arc<Tree>>;

#[derive(Default)]
pub struct Bookmarks<'a> {
    /// In the order of their variables.
    pub functions: Vec<Bookmark<'a>>,
    pub are_incomplete: bool,
    pub pervasive: Scope<'a>,
    pub unit_and_hooks: Option<(Var, Var)>,
    pub warned: IndexSet<String>,
}

pub struct Bookmark<'a> {
    /// It has the variables of the full lowering.
    scope: Scope<'a>,
    context: Context<'a>,
    depth: usize,
    warnings_before: usize,
    /// `None` if lowering it had lasting effects, or if it has a name twice.
    names: Option<Vec<Key>>,
    /// Where its variables were after the full lowering.
    first_vars: std::ops::Range<usize>,
    place: Place,
}

/// Where a bookmarked declaration is now.
#[derive(Clone)]
struct Place {
    span: Span,
    extent: Extent,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn outermost_funs(
        &mut self,
        funs: &'a [Vec<Clause>],
        range: Range,
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let (first_var, first_block) = (self.builder.var_count(), self.builder.block_count());
        let (warnings_before, changes_before) = (self.warned.len(), self.lasting_changes);
        self.first_own_var = Some(first_var);
        let declared = self.funs(funs, scope);
        self.first_own_var = None;
        if self.job.keeps_bookmarks {
            let (vars, blocks) =
                (first_var..self.builder.var_count(), first_block..self.builder.block_count());
            self.bookmarks.functions.push(Bookmark {
                scope: scope.clone(),
                context: self.context.clone(),
                depth: self.builder.depth(),
                warnings_before,
                names: (self.lasting_changes == changes_before
                    && declared.items.len() == funs.len())
                .then(|| declared.items.keys().cloned().collect()),
                first_vars: vars.clone(),
                place: Place { span: self.span(range), extent: Extent { vars, blocks } },
            });
        }
        declared
    }
}

self_cell::self_cell!(
    struct Marked {
        owner: Trees,
        #[not_covariant]
        dependent: Bookmarks,
    }
);

/// Each edit leaves its tree behind, so after this many the project is lowered afresh.
const MOST_EDITS: usize = 200;

/// A lowered project that can follow edits inside its functions.
pub struct Resumable {
    /// Taken only to be dropped.
    marked: Option<Marked>,
    lowered: Arc<Lowered>,
    first_var_count: usize,
    edits: usize,
}

impl Drop for Resumable {
    fn drop(&mut self) {
        with_deep_stack(|| self.marked = None);
    }
}

impl Resumable {
    /// As [`lower`](crate::lower).
    pub fn new(
        files: &dyn Files,
        roots: &[(PathBuf, Format)],
        settings: &Settings,
        is_library: bool,
    ) -> Resumable {
        let mut lowered = Lowered::default();
        let marked = Marked::new(Trees::default(), |trees| {
            let job = Job { files, trees, settings, is_library, keeps_bookmarks: true };
            let bookmarks;
            (lowered, bookmarks) = with_deep_stack(|| lower_in_order(job, roots));
            bookmarks
        });
        let first_var_count = lowered.program.as_ref().map_or(0, |program| program.var_count());
        Resumable { marked: Some(marked), lowered: Arc::new(lowered), first_var_count, edits: 0 }
    }

    pub fn lowered(&self) -> &Arc<Lowered> {
        &self.lowered
    }

    /// Follows the change of one file, and returns how many variables it lowered. `None` means that
    /// the change is not inside one function, or reaches beyond it; nothing has then changed here.
    pub fn follow(&mut self, files: &dyn Files, file: FileId, edited: &Arc<File>) -> Option<usize> {
        let old_text = Arc::clone(&self.lowered.files[file.0 as usize].text);
        let edit = Edit::between(file, &old_text, &edited.text);
        let Resumable { marked, lowered, first_var_count, edits } = self;
        marked.as_mut()?.with_dependent_mut(|trees, bookmarks| {
            let mut places: Vec<Place> =
                bookmarks.functions.iter().map(|each| each.place.clone()).collect();
            let is_around = |span: Span| {
                span.file == file && span.start < edit.old.start && edit.old.end <= span.end
            };
            // A function in a functor has a copy for each application.
            let copies: Vec<usize> =
                (0..places.len()).filter(|&rank| is_around(places[rank].span)).collect();
            let span = places
                [*copies.first().filter(|_| !bookmarks.are_incomplete && *edits < MOST_EDITS)?]
            .span;
            let tree = edited_function(&old_text, span, &edited.text, edit.moved(span))?;
            *edits += 1;
            let dec = &trees.push_get(Arc::new(tree)).decs[0];

            let job = Job {
                files,
                trees,
                settings: &Settings::default(),
                is_library: false,
                keeps_bookmarks: false,
            };
            let (mut current, mut count) = (Arc::clone(lowered), 0);
            for (done, &rank) in copies.iter().enumerate() {
                let fragment = bookmarks.lower_again(
                    job,
                    rank,
                    dec,
                    &current,
                    *first_var_count,
                    places[rank].clone(),
                )?;
                let ends: Vec<(usize, usize, usize)> = bookmarks.functions[..rank]
                    .iter()
                    .zip(&places)
                    .map(|(first, now)| {
                        (first.first_vars.start, first.first_vars.end, now.extent.vars.end)
                    })
                    .collect();
                let outer = |var: Var| match ends
                    .partition_point(|end| end.0 <= var.index())
                    .checked_sub(1)
                {
                    Some(before) => Var::at(var.index() + ends[before].2 - ends[before].1),
                    None => var,
                };
                let spliced =
                    current.spliced((done == 0).then_some((&edit, edited)), fragment, outer)?;
                let (_, splice) = spliced.spliced_from.as_ref()?;
                places[rank + 1..]
                    .iter_mut()
                    .for_each(|place| place.extent = splice.extent(&place.extent));
                places[rank].extent = splice.new.clone();
                count += splice.new.vars.len();
                current = Arc::new(spliced);
            }
            for (bookmark, place) in bookmarks.functions.iter_mut().zip(places) {
                bookmark.place = Place { span: edit.moved(place.span), ..place };
            }
            *lowered = current;
            Some(count)
        })
    }
}

/// The tree at `new`, if that is one whole `fun` which mentions the same modules as the one at
/// `old`: they decide the order of a group's members.
fn edited_function(old_text: &str, old: Span, new_text: &str, new: Span) -> Option<Tree> {
    let tree = parse_part(new_text, new.range());
    let is_whole = |dec: &Dec| {
        matches!(dec.kind, DecKind::Fun(_)) && dec.range == Range { start: new.start, end: new.end }
    };
    let stands_apart = new_text[new.end as usize..]
        .chars()
        .next()
        .is_none_or(|next| next.is_whitespace() || next == ';');
    let fits = matches!(&tree.decs[..], [only] if is_whole(only))
        && stands_apart
        && !cmltopo_sml_syntax::depends_on_dialect(new_text)
        && tree.errors.is_empty();
    (fits && tree.mentions == parse_part(old_text, old.range()).mentions).then_some(tree)
}

impl<'a> Bookmarks<'a> {
    /// Lowers `dec` at a bookmark, if it binds the same names and has no lasting effects.
    fn lower_again(
        &self,
        job: Job<'a, '_>,
        rank: usize,
        dec: &'a Dec,
        current: &Lowered,
        first_var: usize,
        place: Place,
    ) -> Option<Fragment> {
        let bookmark = &self.functions[rank];
        let builder = Builder::for_splice(current.program.as_ref()?, first_var, bookmark.depth);
        let mut lowerer = Lowerer::new(job, builder, SourceMap::for_splice(first_var));
        (lowerer.unit, lowerer.hooks) = self.unit_and_hooks?;
        lowerer.pervasive = self.pervasive.clone();
        lowerer.context = bookmark.context.clone();
        lowerer.warned = self.warned.iter().take(bookmark.warnings_before).cloned().collect();
        let declared = lowerer.dec(dec, &bookmark.scope);
        let is_alike = declared.items.keys().eq(bookmark.names.as_ref()?)
            && matches!(&dec.kind, DecKind::Fun(funs) if funs.len() == declared.items.len());
        (is_alike && lowerer.lasting_changes == 0 && !lowerer.bookmarks.are_incomplete).then_some(
            Fragment {
                replaces: place.extent,
                old_text: place.span,
                builder: lowerer.builder,
                map: lowerer.map,
            },
        )
    }
}
