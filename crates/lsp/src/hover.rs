//! The text of a hover.

use cmltopo_report::{Diagnostic, Explanation, Location, Site, Words, file_name};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position, Range, Url};

use crate::documents::{Document, Documents};
use crate::positions::offset;
use crate::problems::{first_error, is_in};
use crate::projects::Projects;
use crate::view::{View, place};

const MOST_CHANNELS: usize = 20;
const MOST_SITES: usize = 12;
const UNKNOWN: &str = "cmltopo cannot analyze this file while its project has errors.";
const STALE: &str = "Not proved: the project has errors now, and this is from before them.";

struct Writer<'a> {
    documents: &'a Documents,
    is_stale: bool,
    is_markdown: bool,
}

pub fn hover(view: &mut View<'_>, position: Position, is_markdown: bool) -> Option<Hover> {
    let (span, channels) = view.atlas.channels_at(view.file, view.offset(position)?)?;
    let explanations = view.atlas.explanations(&channels[..channels.len().min(MOST_CHANNELS)]);
    let writer = Writer { documents: &view.documents, is_stale: view.is_stale, is_markdown };
    let mut paragraphs: Vec<String> = Vec::from_iter(view.is_stale.then(|| writer.strong(STALE)));
    if view.is_stale {
        paragraphs.extend(first_error(view.diagnostics).map(|error| writer.error(error)));
    }
    paragraphs.extend(
        (channels.len() > 1).then(|| format!("This may be any of {} channels.", channels.len())),
    );
    paragraphs.extend(explanations.iter().flat_map(|explanation| writer.channel(explanation)));
    paragraphs.extend(
        (channels.len() > MOST_CHANNELS)
            .then(|| format!("{} more are left out.", channels.len() - MOST_CHANNELS)),
    );
    let project = view.project.and_then(|root| root.file_name());
    paragraphs.extend(
        project.map(|name| format!("As part of {}.", writer.text(&name.to_string_lossy()))),
    );
    Some(writer.hover(&paragraphs, view.range(span)))
}

/// For a file of which nothing is known, since another file of its project has an error.
pub fn excuse(
    projects: &Projects,
    uri: &Url,
    position: Position,
    is_markdown: bool,
) -> Option<Hover> {
    let documents = &*projects.documents;
    let (key, Document { file, .. }) = documents.find(uri)?;
    let (_, project) = projects.of(&key).filter(|(_, project)| project.has_errors)?;
    let error = first_error(&project.diagnostics).filter(|error| !is_in(documents, error, &key))?;
    file.text[offset(&file, position)..].chars().next().filter(|c| !c.is_whitespace())?;
    let writer = Writer { documents, is_stale: false, is_markdown };
    Some(writer.hover(&[writer.strong(UNKNOWN), writer.error(error)], None))
}

impl Writer<'_> {
    fn hover(&self, paragraphs: &[String], range: Option<Range>) -> Hover {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        let value = paragraphs.join("\n\n");
        Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range }
    }

    fn error(&self, error: &Diagnostic) -> String {
        format!("{}: {}", self.link(&error.location), self.text(&error.message))
    }

    /// Keeps the user's text from being read as Markdown.
    fn text(&self, text: &str) -> String {
        let is_special = |c: char| self.is_markdown && "\\`*_[]<>&#|~!$".contains(c);
        text.chars()
            .flat_map(|c| {
                is_special(c).then_some('\\').into_iter().chain([if c.is_control() {
                    ' '
                } else {
                    c
                }])
            })
            .collect()
    }

    fn strong(&self, text: &str) -> String {
        if self.is_markdown { format!("**{}**", self.text(text)) } else { self.text(text) }
    }

    fn link(&self, location: &Location) -> String {
        let place = place(self.documents, location);
        let line = place.as_ref().map_or(location.line, |place| place.range.start.line + 1);
        let label = self.text(&format!("{}:{line}", file_name(location)));
        match place.filter(|_| self.is_markdown) {
            Some(place) => format!(
                "[{label}]({}#L{line})",
                place.uri.as_str().replace('(', "%28").replace(')', "%29").replace('&', "%26")
            ),
            None => label,
        }
    }

    fn sites(&self, heading: &str, sites: &[Site]) -> String {
        let mut links: Vec<String> =
            sites.iter().take(MOST_SITES).map(|site| self.link(&site.location)).collect();
        links.extend(
            (sites.len() > MOST_SITES).then(|| format!("and {} more", sites.len() - MOST_SITES)),
        );
        format!(
            "- {heading}: {}",
            if links.is_empty() { "none".to_owned() } else { links.join(", ") }
        )
    }

    fn channel(&self, Explanation { channel, meaning, reasons, .. }: &Explanation) -> [String; 2] {
        let Words { noun, send, receive, .. } = Words::of(channel.buffer_type);
        let name = match (&channel.name, channel.buffer_type) {
            (None, _) => format!("The {noun}"),
            (Some(name), None) => self.strong(name),
            (Some(name), Some(_)) => format!("The {noun} {}", self.strong(name)),
        };
        let (verb, kind) = (
            if self.is_stale { "was" } else { "is" },
            self.strong(&cmltopo_report::verdict(channel)),
        );
        let mut lines = vec![
            format!("- Created: {}", self.link(&channel.location)),
            self.sites(send.heading, &channel.sends),
            self.sites(receive.heading, &channel.receives),
        ];
        for reason in reasons.chunk_by(|a, b| a.evidence == b.evidence).filter_map(<[_]>::last) {
            lines.push(format!("- No more specific, because {}", reason.message));
            lines.extend(
                reason.evidence.iter().map(|remark| {
                    format!("  - {}: {}", self.link(&remark.location), remark.message)
                }),
            );
        }
        [format!("{name} {verb} {kind}: {meaning}."), lines.join("\n")]
    }
}
