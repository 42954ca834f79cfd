//! One page with the picture. The user's text reaches it only as JSON, which the script shows as text.

use serde_json::{Value, json};

use super::svg::{escaped, picture};
use super::{Graph, color, with_type};
use crate::text::shown_name;
use crate::{Explanation, Location};

/// Characters of a line that are shown before a place, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 140;

fn excerpt(message: &str, location: &Location) -> Value {
    let (text, span) = (&location.source.text, location.span.range());
    let in_line = |c: &char| *c != '\n' && *c != '\r';
    let before: Vec<char> =
        text[..span.start].chars().rev().take_while(in_line).take(BEFORE).collect();
    let rest: String = text[span.start..].chars().take_while(in_line).take(AFTER).collect();
    let (marked, after) = rest.split_at(span.len().min(rest.len()));
    let before: String = before.into_iter().rev().collect();
    json!({ "message": message, "place": location.to_string(), "source": [before.trim_start(), marked, after] })
}

fn channel(Explanation { channel, meaning, reasons }: &Explanation) -> Value {
    let words = channel.words();
    let sends = channel.sends.iter().map(|site| excerpt(words.send.name, &site.location));
    let receives = channel.receives.iter().map(|site| excerpt(words.receive.name, &site.location));
    let sites = [excerpt("created", &channel.location)].into_iter().chain(sends).chain(receives);
    let reasons = reasons.iter().map(|reason| {
        let evidence = reason.evidence.iter().map(|remark| excerpt(&remark.message, &remark.location));
        json!({ "fact": reason.fact, "message": reason.message, "evidence": evidence.collect::<Vec<Value>>() })
    });
    json!({
        "name": with_type(shown_name(&channel.name), channel),
        "kind": crate::verdict(channel),
        "color": color(channel),
        "file": channel.location.file,
        "meaning": meaning,
        "sites": sites.collect::<Vec<Value>>(),
        "reasons": reasons.collect::<Vec<Value>>(),
    })
}

pub fn page(graph: &Graph) -> String {
    let channels = Value::Array(graph.channels.iter().map(channel).collect())
        .to_string()
        .replace('<', "\\u003c");
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
<header><h1>{title}</h1><span id="kinds"></span><label>File <select id="file"><option value="">all</option></select></label><output id="count"></output></header>
<main>
{picture}</main>
<aside id="details" aria-live="polite"><p>Choose a channel to see its sites, and why it has its kind.</p></aside>
<script id="channels" type="application/json">{channels}</script>
<script>
{script}</script>
</html>
"#,
        title = escaped(&graph.title),
        style = include_str!("page.css"),
        picture = picture(graph),
        script = include_str!("page.js"),
    )
}
