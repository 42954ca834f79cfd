//! Completions and the manual page, made from the description of the arguments.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::arguments::Arguments;

/// As bytes, since the generator panics if it cannot write.
pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "cmltopo", &mut script);
    script
}

/// One page, with a section for each command.
pub fn write_manual_page(out: &mut dyn Write) -> io::Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    let sections = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ];
    for section in sections {
        section(&page, out)?;
    }
    for subcommand in command.get_subcommands() {
        let (page, mut text) = (Man::new(subcommand.clone()), Vec::new());
        let sections = [
            Man::render_description_section,
            Man::render_synopsis_section,
            Man::render_options_section,
            Man::render_extra_section,
        ];
        for section in sections {
            section(&page, &mut text)?;
        }
        let text =
            String::from_utf8_lossy(&text).replace(".SH EXTRA", ".PP").replace(".SH ", ".SS ");
        write!(out, ".SH \"CMLTOPO {}\"\n{text}", subcommand.get_name().to_uppercase())?;
    }
    writeln!(
        out,
        ".SH \"EXIT STATUS\"\n0 if it is done, 1 for a finding, and 2 if the input or the call is unusable."
    )
}
