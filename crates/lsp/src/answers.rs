//! The answers to requests, other than hovers.

use cmltopo_report::{Channel, Words, meaning, source_of, verdict};
use lsp_types::{
    DocumentSymbol, InlayHint, InlayHintKind, InlayHintTooltip, Location, Position, Range,
    SymbolInformation, SymbolKind,
};

use crate::view::View;

fn label(view: &View<'_>, channel: &Channel) -> String {
    if view.is_stale { format!("{}? (stale)", verdict(channel)) } else { verdict(channel) }
}

/// The channels that the document creates.
fn created(view: &mut View<'_>) -> Vec<(Channel, Range)> {
    let channels = view.atlas.created_in(view.file).into_iter();
    channels
        .filter_map(|channel| {
            view.range(source_of(&channel.location).1).map(|range| (channel, range))
        })
        .collect()
}

pub fn inlay_hints(view: &mut View<'_>, within: Range) -> Vec<InlayHint> {
    let created = created(view).into_iter();
    let hint = |(channel, range): (Channel, Range)| InlayHint {
        position: range.end,
        label: label(view, &channel).into(),
        kind: Some(InlayHintKind::TYPE),
        text_edits: None,
        tooltip: (!view.is_stale).then(|| InlayHintTooltip::String(meaning(&channel).to_owned())),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    created
        .filter(|(_, range)| (within.start..=within.end).contains(&range.end))
        .map(hint)
        .collect()
}

// The protocol's own structures still have a field that it has deprecated.
#[allow(deprecated)]
pub fn symbols(view: &mut View<'_>) -> Vec<DocumentSymbol> {
    let created = created(view).into_iter();
    let symbol = |(channel, range): (Channel, Range)| DocumentSymbol {
        name: channel
            .name
            .clone()
            .unwrap_or_else(|| Words::of(channel.buffer_type).noun.to_owned()),
        detail: Some(label(view, &channel)),
        kind: SymbolKind::EVENT,
        tags: None,
        deprecated: None,
        range,
        selection_range: range,
        children: None,
    };
    created.map(symbol).collect()
}

/// For an editor that knows only the older form of symbols.
#[allow(deprecated)]
pub fn flat_symbol(symbol: DocumentSymbol, uri: &lsp_types::Url) -> SymbolInformation {
    let (DocumentSymbol { name, kind, detail, .. }, location) =
        (symbol.clone(), Location::new(uri.clone(), symbol.range));
    SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name: detail }
}

pub fn partners(view: &mut View<'_>, position: Position) -> Option<Vec<Location>> {
    let partners = view.atlas.partners_at(view.file, view.offset(position)?);
    Some(partners.iter().filter_map(|location| view.location(location)).collect())
}

pub fn references(
    view: &mut View<'_>,
    position: Position,
    with_creations: bool,
) -> Option<Vec<Location>> {
    let (_, channels) = view.atlas.channels_at(view.file, view.offset(position)?)?;
    Some(
        view.atlas
            .references(&channels, with_creations)
            .iter()
            .filter_map(|location| view.location(location))
            .collect(),
    )
}
