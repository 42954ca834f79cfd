//! Reading just the binding that an edit lies in.

use std::sync::Arc;

use cmltopo_ir::{BlockId, Builder, Extent, Index, Program, Var};
use cmltopo_source::{Edit, File, FileId, Fragment, Lowered, SourceMap};
use logos::Logos;
use rustc_hash::FxHashSet;

use crate::reader::Reader;
use crate::token::Token;

/// What [`read`](crate::read) would give for `edited`, if it differs from the file of `before` only
/// inside one binding with blocks, such as a function.
pub fn reread(before: &Lowered, edited: &Arc<File>) -> Option<Lowered> {
    let (program, old_text) = (before.program.as_deref()?, &before.files[0].text);
    let edit = Edit::between(FileId(0), old_text, &edited.text);
    let path = path_to(program, &before.map, &edit);
    let &(_, binding) = path.last()?;
    let origin = before.map.origin(binding);
    let (old, new) =
        (origin.binder.to(origin.expression), edit.moved(origin.binder.to(origin.expression)));
    // One mention seals a tag everywhere.
    if old_text[old.range()].contains("%sealed") || edited.text[new.range()].contains("%sealed") {
        return None;
    }

    let builder = Builder::for_splice(program, program.var_count(), path.len() - 1);
    let map = SourceMap::for_splice(program.var_count());
    let mut reader =
        Reader::new(&edited.text[..new.end as usize], new.start as usize, builder, map);
    let text = &edited.text[new.range()];
    let mentioned: FxHashSet<&str> =
        Token::lexer(text).spanned().map(|(_, range)| &text[range]).collect();
    for_each_visible(program, &path, |var| {
        if let Some(name) = mentioned.get(program.name(var)) {
            reader.scope.bind(name, var);
        }
    });
    let is_read = reader.definition().is_ok() && reader.diagnostics.is_empty();
    if !is_read || reader.token != Token::End || reader.previous.end != new.end {
        return None;
    }
    let fragment = Fragment {
        replaces: extent(program, binding),
        old_text: old,
        builder: reader.builder,
        map: reader.map,
    };
    before.spliced(Some((&edit, edited)), fragment, |outer| outer)
}

/// The bindings with blocks around the edit, outermost first, each with the block that it is in.
fn path_to(program: &Program, map: &SourceMap, edit: &Edit) -> Vec<(BlockId, Var)> {
    let around = |block: BlockId| {
        let bindings = &program.block(block).bindings;
        let rank =
            bindings.partition_point(|&binding| map.origin(binding).expression.end <= edit.old.end);
        let is_around = |&&binding: &&Var| {
            map.origin(binding).expression.start < edit.old.start
                && !blocks_of(program, binding).is_empty()
        };
        Some((block, *bindings.get(rank).filter(is_around)?))
    };
    std::iter::successors(around(program.main()), |&(_, binding)| {
        blocks_of(program, binding).into_iter().find_map(|(inner, _)| around(inner))
    })
    .collect()
}

fn blocks_of(program: &Program, binding: Var) -> Vec<(BlockId, Option<Var>)> {
    let mut blocks: Vec<(BlockId, Option<Var>)> = Vec::new();
    program.bound(binding).for_each_block(|block, received| blocks.push((block, received)));
    blocks
}

/// Visits the variables in scope at the end of `path`, the shadowed ones first.
fn for_each_visible(program: &Program, path: &[(BlockId, Var)], mut visit: impl FnMut(Var)) {
    for (rank, &(block, binding)) in path.iter().enumerate() {
        program
            .block(block)
            .bindings
            .iter()
            .take_while(|&&earlier| earlier != binding)
            .for_each(|&earlier| visit(earlier));
        if let Some(&(entered, _)) = path.get(rank + 1) {
            program.bound(binding).functions().for_each(|function| visit(function.name));
            let blocks = blocks_of(program, binding).into_iter();
            blocks
                .filter(|&(inner, _)| inner == entered)
                .filter_map(|(_, received)| received)
                .for_each(&mut visit);
        }
    }
}

/// A binding is numbered after all that is inside it, and so is a block.
fn extent(program: &Program, binding: Var) -> Extent {
    let mut extent =
        Extent { vars: binding.index()..binding.index() + 1, blocks: program.block_count()..0 };
    let mut pending: Vec<Var> = vec![binding];
    while let Some(inner) = pending.pop() {
        let mut include = |var: Var| extent.vars.start = extent.vars.start.min(var.index());
        include(inner);
        program.bound(inner).functions().for_each(|function| include(function.name));
        program.bound(inner).for_each_block(|block, received| {
            received.into_iter().for_each(&mut include);
            extent.blocks =
                extent.blocks.start.min(block.index())..extent.blocks.end.max(block.index() + 1);
            pending.extend(&program.block(block).bindings);
        });
    }
    extent
}
