//! One page with all pictures. The user's text reaches it only as JSON, which the script shows as
//! text. `data.js` has the types of that JSON.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use cmltopo_source::Span;

use super::folders::Folder;
use super::labels::{color, detail, title};
use super::layout::Placer;
use super::model::{Graph, Thing};
use super::overview;
use super::svg::escaped;
use super::threads::Origin;
use super::views::{self, View};
use crate::{Explanation, Location};

/// Characters of a line that are shown before a place, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 140;
/// A program with up to this many threads and channels opens on all of them.
const SMALL_PROGRAM: usize = 20;
/// One with more has no picture of them all, unless they are in one module.
const LARGEST_WHOLE: usize = 100;

/// Each comes after those that it imports.
const SCRIPTS: [&str; 6] = [
    include_str!("data.js"),
    include_str!("address.js"),
    include_str!("camera.js"),
    include_str!("draw.js"),
    include_str!("panel.js"),
    include_str!("page.js"),
];

struct Writer<'a> {
    graph: &'a Graph,
    placer: Placer,
    /// Many channels share a site, so each piece of the source is written once.
    excerpts: Vec<Value>,
    excerpt_ranks: FxHashMap<Span, usize>,
    files: Vec<&'a str>,
    file_ranks: FxHashMap<&'a str, usize>,
}

/// The line before a place, the place, and the rest of the line.
fn line_around(location: &Location) -> [String; 3] {
    let (text, span) = (&location.source.text, location.span.range());
    let in_line = |c: &char| *c != '\n' && *c != '\r';
    let before: Vec<char> =
        text[..span.start].chars().rev().take_while(in_line).take(BEFORE).collect();
    let rest: String = text[span.start..].chars().take_while(in_line).take(AFTER).collect();
    let (marked, after) = rest.split_at(span.len().min(rest.len()));
    let before: String = before.into_iter().rev().collect();
    [before.trim_start(), marked, after].map(str::to_owned)
}

impl<'a> Writer<'a> {
    /// In the page's one list of things.
    fn rank(&self, thing: Thing) -> usize {
        let (modules, threads) = (self.graph.modules.len(), self.graph.threads.len());
        match thing {
            Thing::Folder(rank) => modules + threads + self.graph.channels.len() + rank,
            Thing::Module(rank) => rank,
            Thing::Thread(rank) => modules + rank,
            Thing::Channel(rank) => modules + threads + rank,
        }
    }

    fn file(&mut self, path: &'a str) -> usize {
        *self.file_ranks.entry(path).or_insert_with(|| {
            self.files.push(path);
            self.files.len() - 1
        })
    }

    fn remark(&mut self, message: &str, location: &'a Location) -> Value {
        let file = self.file(&location.file);
        let rank = self.excerpt_ranks.entry(location.span).or_insert_with(|| {
            let [before, marked, after] = line_around(location);
            let Location { line, column, .. } = location;
            self.excerpts.push(json!([file, line, column, before, marked, after]));
            self.excerpts.len() - 1
        });
        json!([message, rank])
    }

    fn view(&self, view: &View) -> Value {
        let boxes = view.boxes.iter().map(|spot| {
            json!([
                self.rank(spot.thing),
                spot.corner[0],
                spot.corner[1],
                spot.size[0],
                spot.size[1]
            ])
        });
        let lines = view.lines.iter().map(|line| {
            let (from, to) = line.ends;
            json!([from, to, u8::from(line.is_two_way), line.channels, line.route])
        });
        let (boxes, lines) = (Value::from_iter(boxes), Value::from_iter(lines));
        json!({ "size": view.size, "boxes": boxes, "lines": lines })
    }

    fn module(&mut self, rank: usize) -> Value {
        let module = &self.graph.modules[rank];
        let file = self.file(&module.file);
        json!({ "sort": "module", "id": module.id, "file": file, "library": module.library })
    }

    fn thread(&mut self, rank: usize) -> Value {
        let thread = &self.graph.threads[rank];
        let sites = [
            ("runs", &thread.function_at),
            ("started", &thread.started_at),
            ("spawned in a wrapper", &thread.wrapper_at),
        ];
        let sites =
            sites.into_iter().filter_map(|(what, at)| Some(self.remark(what, at.as_ref()?)));
        let sites = Value::from_iter(sites);
        let channel = |&rank: &usize| self.rank(Thing::Channel(rank));
        json!({
            "sort": "thread",
            "id": thread.name.id,
            "isMany": thread.may_be_many,
            "isUnseen": thread.origin == Origin::Unseen,
            "sites": sites,
            "sends": Value::from_iter(thread.sends.iter().map(channel)),
            "receives": Value::from_iter(thread.receives.iter().map(channel)),
        })
    }

    fn channel(&mut self, rank: usize) -> Value {
        let conduit = &self.graph.channels[rank];
        let Explanation { channel, meaning, reasons } = &conduit.explanation;
        let words = channel.words();
        let mut sites = vec![self.remark("created", &channel.location)];
        for (verb, all) in [(words.send, &channel.sends), (words.receive, &channel.receives)] {
            sites.extend(all.iter().map(|site| self.remark(verb.name, &site.location)));
        }
        let reasons = reasons.chunk_by(|a, b| a.evidence == b.evidence).map(|alike| {
            let facts: Vec<String> = alike.iter().map(|each| each.fact.replace('_', " ")).collect();
            let reason = &alike[alike.len() - 1];
            let evidence = reason.evidence.iter();
            let evidence = evidence.map(|remark| self.remark(&remark.message, &remark.location));
            json!([facts.join(", "), reason.message, Value::from_iter(evidence)])
        });
        let reasons = Value::from_iter(reasons);
        json!({
            "sort": "channel",
            "id": conduit.name.id,
            "noun": words.noun,
            "kind": crate::verdict(channel),
            "color": color(channel),
            "file": self.file(&channel.location.file),
            "meaning": meaning,
            "sites": sites,
            "reasons": reasons,
        })
    }

    fn thing(&mut self, thing: Thing) -> Value {
        let graph = self.graph;
        let mut fields = match thing {
            Thing::Folder(rank) => {
                let Folder { name, modules } = &graph.folders[rank];
                json!({ "sort": "folder", "id": name, "modules": modules })
            }
            Thing::Module(rank) => self.module(rank),
            Thing::Thread(rank) => self.thread(rank),
            Thing::Channel(rank) => self.channel(rank),
        };
        let view = views::around(graph, &mut self.placer, thing);
        fields["view"] = self.view(&view);
        fields["title"] = title(graph, thing, false).into();
        fields["short"] = title(graph, thing, true).into();
        fields["detail"] = detail(graph, thing).into();
        fields["module"] = graph.module_of(thing).into();
        fields
    }

    /// The pictures of the program as a whole. The page opens on the first.
    fn scenes(&mut self) -> Value {
        let graph = self.graph;
        let size = graph.shown().count();
        let mut scenes: Vec<(&str, &str, View)> = Vec::new();
        let own = overview::of_own_modules(graph, &mut self.placer);
        scenes.extend(own.map(|view| ("own", "Your modules", view)));
        let all = overview::of_all(graph, &mut self.placer);
        scenes.extend(all.map(|view| ("modules", "All modules", view)));
        if size <= LARGEST_WHOLE || scenes.is_empty() {
            let rank = if size <= SMALL_PROGRAM { 0 } else { scenes.len() };
            let whole = views::whole(graph, &mut self.placer);
            scenes.insert(rank, ("whole", "Threads and channels", whole));
        }
        let mut written: Vec<Value> = Vec::new();
        for (id, title, view) in scenes {
            written.push(json!({ "id": id, "title": title, "view": self.view(&view) }));
        }
        written.into()
    }
}

/// The JSON is written thing by thing, since as a tree it would take much more memory.
fn data(graph: &Graph) -> String {
    let (placer, excerpts, excerpt_ranks, files, file_ranks) = Default::default();
    let mut writer = Writer { graph, placer, excerpts, excerpt_ranks, files, file_ranks };
    let scenes = writer.scenes();
    let things = (0..graph.modules.len()).map(Thing::Module).chain(graph.threads_and_channels());
    let things = things.chain((0..graph.folders.len()).map(Thing::Folder));
    let things: Vec<String> = things.map(|thing| writer.thing(thing).to_string()).collect();
    let (things, excerpts, files) =
        (things.join(",\n"), Value::from(writer.excerpts), json!(writer.files));
    format!(r#"{{"scenes":{scenes},"things":[{things}],"excerpts":{excerpts},"files":{files}}}"#)
        .replace('<', "\\u003c")
}

/// The modules of the script as one, which has nothing left to import.
fn script() -> String {
    let lines = SCRIPTS.iter().flat_map(|script| script.lines());
    lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect()
}

pub fn page(graph: &Graph) -> String {
    format!(
        include_str!("page.html"),
        title = escaped(&graph.title),
        style = include_str!("page.css"),
        data = data(graph),
        script = script(),
    )
}
