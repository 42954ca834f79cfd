//! SARIF 2.1.0, for code scanning. Diagnostics are results, and so is each channel's kind.

use std::collections::BTreeSet;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::warnings::WARNINGS;
use crate::{Analysis, Channel, Diagnostic, Location, Severity};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ENCODED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
const KIND_RULE: &str = "channel-kind";

fn physical(location: &Location) -> Value {
    let scheme = if location.file.starts_with('/') { "file://" } else { "" };
    let (end_line, end_column) = location.source.line_column(location.span.end);
    json!({
        "artifactLocation": { "uri": format!("{scheme}{}", utf8_percent_encode(&location.file, ENCODED)) },
        "region": { "startLine": location.line, "startColumn": location.column, "endLine": end_line, "endColumn": end_column },
    })
}

/// Square brackets would make a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('[', "\\[").replace(']', "\\]") })
}

fn result<'a>(
    rule: &str,
    level: &str,
    text: &str,
    location: &Location,
    related: impl Iterator<Item = (&'a str, &'a Location)>,
) -> Value {
    let related = related.enumerate().map(|(id, (text, location))| json!({ "id": id, "message": message(text), "physicalLocation": physical(location) }));
    json!({
        "ruleId": rule,
        "kind": if level == "none" { "informational" } else { "fail" },
        "level": level,
        "message": message(text),
        "locations": [{ "physicalLocation": physical(location) }],
        "relatedLocations": related.collect::<Vec<Value>>(),
    })
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let level = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    };
    let related = diagnostic.related.iter().map(|remark| (&*remark.message, &remark.location));
    let text = match diagnostic.help {
        Some(help) => format!("{}\nhelp: {help}", diagnostic.message),
        None => diagnostic.message.clone(),
    };
    result(diagnostic.code, level, &text, &diagnostic.location, related)
}

fn channel(channel: &Channel) -> Value {
    let words = channel.words();
    let sends = channel.sends.iter().map(|site| (words.send.name, &site.location));
    let sites =
        sends.chain(channel.receives.iter().map(|site| (words.receive.name, &site.location)));
    let mut result = result(KIND_RULE, "none", &channel.headline(), &channel.location, sites);
    result["properties"] =
        json!({ "name": channel.name, "kind": channel.kind, "reached": channel.reached });
    if let Some(buffer_type) = channel.buffer_type {
        result["properties"]["type"] = json!(buffer_type.to_string());
    }
    result
}

pub fn write(out: &mut dyn Write, analysis: &Analysis) -> io::Result<()> {
    let codes: BTreeSet<&str> =
        analysis.diagnostics.iter().map(|diagnostic| diagnostic.code).chain([KIND_RULE]).collect();
    let rule = |code: &str| match WARNINGS.iter().find(|warning| warning.0.as_str() == code) {
        Some((_, about)) => json!({ "id": code, "shortDescription": { "text": about } }),
        None => json!({ "id": code }),
    };
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "cmltopo", "version": env!("CARGO_PKG_VERSION"), "rules": codes.into_iter().map(rule).collect::<Vec<Value>>() } },
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": analysis.diagnostics.iter().map(diagnostic).chain(analysis.channels.iter().chain(&analysis.buffers).map(channel)).collect::<Vec<Value>>(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}
