//! SARIF 2.1.0, for code scanning. Diagnostics are results, and so is each channel's kind.

mod fingerprints;
mod rules;
mod uris;

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::{Analysis, Channel, Diagnostic, Location, Severity};
use fingerprints::Fingerprints;
use rules::KIND_RULE;
use uris::{BASE, Uris};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub rejects a run with more results. Kinds are left out to stay below it.
const MOST_RESULTS: usize = 25_000;
/// GitHub keeps no more locations of one result.
const MOST_RELATED: usize = 100;

/// What one result says.
struct Said<'a> {
    rule: &'a str,
    level: &'a str,
    /// It is escaped already.
    text: String,
    location: &'a Location,
    related: Vec<(&'a str, &'a Location)>,
}

struct Results {
    uris: Uris,
    fingerprints: Fingerprints,
    all: Vec<Value>,
}

/// Square brackets would make a link, and braces a placeholder.
fn escaped(text: &str) -> String {
    text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")
}

impl Results {
    fn physical(&mut self, location: &Location) -> Value {
        let (end_line, end_column) = location.source.line_column(location.span.end);
        json!({
            "artifactLocation": self.uris.artifact(location),
            "region": {
                "startLine": location.line,
                "startColumn": location.column,
                "endLine": end_line,
                "endColumn": end_column,
            },
        })
    }

    fn result(&mut self, Said { rule, level, text, location, related }: Said<'_>) -> Value {
        let mut others: Vec<Value> = Vec::new();
        for (id, (text, location)) in related.into_iter().take(MOST_RELATED).enumerate() {
            let (message, place) = (json!({ "text": escaped(text) }), self.physical(location));
            others.push(json!({ "id": id, "message": message, "physicalLocation": place }));
        }
        let place = self.physical(location);
        let uri = place["artifactLocation"]["uri"].as_str().unwrap_or_default();
        let fingerprint = self.fingerprints.next(rule, uri, location, &text);
        let mut result = json!({
            "ruleId": rule,
            "kind": if level == "none" { "informational" } else { "fail" },
            "level": level,
            "message": { "text": text },
            "locations": [{ "physicalLocation": place }],
            "relatedLocations": others,
            "partialFingerprints": { "primaryLocationLineHash": fingerprint },
        });
        if let Some(index) = rules::index_of(rule) {
            result["ruleIndex"] = json!(index);
        }
        result
    }

    fn add_diagnostic(&mut self, diagnostic: &Diagnostic) {
        let level = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        let mut text = escaped(&diagnostic.message);
        if let Some(help) = diagnostic.help {
            text += &format!("\nhelp: {}", escaped(help));
        }
        // GitHub shows a related location only if the message links to it.
        for (id, remark) in diagnostic.related.iter().take(MOST_RELATED).enumerate() {
            text += &format!("\n[{}]({id})", escaped(&remark.message.replace('\\', "\\\\")));
        }
        let related = diagnostic.related.iter().map(|remark| (&*remark.message, &remark.location));
        let (rule, location) = (diagnostic.code, &diagnostic.location);
        let result = self.result(Said { rule, level, text, location, related: related.collect() });
        self.all.push(result);
    }

    fn add_kind(&mut self, channel: &Channel) {
        let words = channel.words();
        let sends = channel.sends.iter().map(|site| (words.send.name, &site.location));
        let receives = channel.receives.iter().map(|site| (words.receive.name, &site.location));
        let mut result = self.result(Said {
            rule: KIND_RULE,
            level: "none",
            text: escaped(&channel.headline()),
            location: &channel.location,
            related: sends.chain(receives).collect(),
        });
        result["properties"] =
            json!({ "name": channel.name, "kind": channel.kind, "reached": channel.reached });
        if let Some(buffer_type) = channel.buffer_type {
            result["properties"]["type"] = json!(buffer_type.to_string());
        }
        self.all.push(result);
    }
}

pub fn write(out: &mut dyn Write, analysis: &Analysis) -> io::Result<()> {
    let channels: Vec<&Channel> = analysis.channels.iter().chain(&analysis.buffers).collect();
    write_log(out, &analysis.diagnostics, &channels)
}

/// For a program that cannot be analyzed. The log does not call the run unsuccessful, since GitHub
/// would then reject it and show none of the errors.
pub fn write_errors(out: &mut dyn Write, errors: &[Diagnostic]) -> io::Result<()> {
    write_log(out, errors, &[])
}

fn write_log(
    out: &mut dyn Write,
    diagnostics: &[Diagnostic],
    channels: &[&Channel],
) -> io::Result<()> {
    let places = diagnostics.iter().map(|each| &each.location);
    let uris = Uris::new(places.chain(channels.iter().map(|each| &each.location)));
    let mut results = Results { uris, fingerprints: Fingerprints::default(), all: Vec::new() };
    for diagnostic in diagnostics {
        results.add_diagnostic(diagnostic);
    }
    for channel in channels.iter().take(MOST_RESULTS.saturating_sub(diagnostics.len())) {
        results.add_kind(channel);
    }
    let version = env!("CARGO_PKG_VERSION");
    let driver = json!({
        "name": "cmltopo",
        "version": version,
        "semanticVersion": version,
        "rules": rules::descriptors(),
    });
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "originalUriBaseIds": {
                BASE: { "description": { "text": "The root of the repository." } },
            },
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results.all,
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}
