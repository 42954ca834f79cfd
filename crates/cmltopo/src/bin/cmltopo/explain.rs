//! `cmltopo explain`, and how it finds the channel that is meant.

use std::path::Path;

use cmltopo::{Channel, Input};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, text};

use crate::arguments::Format;
use crate::commands::Failure;
use crate::filter::Filter;

pub fn run(
    input: &Input,
    wanted: &str,
    format: Format,
    filter: &mut Filter,
    out: &mut dyn WriteColor,
) -> Result<(), Failure> {
    let mut explanations = cmltopo::explain(input)?;
    let all = || explanations.channels.iter().chain(&explanations.buffers);
    if !all().any(|each| is_meant(&each.channel, wanted)) {
        let names = all().filter_map(|each| each.channel.name.as_deref());
        let hint = match cmltopo_source::nearest_name(wanted, names) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`cmltopo analyze` lists the names and places".to_owned(),
        };
        return Err(Failure::Call(format!(
            "no channel is called or created at `{wanted}`; {hint}"
        )));
    }
    explanations.channels.retain(|each| is_meant(&each.channel, wanted));
    explanations.buffers.retain(|each| is_meant(&each.channel, wanted));
    match format {
        Format::Text => {
            for each in explanations.channels.iter().chain(&explanations.buffers) {
                text::write_explanation(out, each)?;
            }
        }
        Format::Json => {
            filter.diagnostics(&mut explanations.diagnostics);
            json::write(out, &explanations)?
        }
    }
    Ok(())
}

/// `wanted` is a name, `FILE:LINE` or `FILE:LINE:COLUMN`. The end of the file's path is enough.
fn is_meant(channel: &Channel, wanted: &str) -> bool {
    let (location, own) = (&channel.location, Path::new(&*channel.location.file));
    let is_file = |file: &str| {
        own.ends_with(file)
            || Path::new(file)
                .canonicalize()
                .is_ok_and(|file| own.canonicalize().is_ok_and(|own| own == file))
    };
    let places = [format!(":{}", location.line), format!(":{}:{}", location.line, location.column)];
    channel.name.as_deref() == Some(wanted)
        || places.iter().any(|place| wanted.strip_suffix(place).is_some_and(is_file))
}
