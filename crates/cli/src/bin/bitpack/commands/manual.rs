//! The man page and the completion scripts, both made from the command line's definition.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::terminal::args::Command;

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "bitpack", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

type Section = fn(&Man, &mut dyn io::Write) -> io::Result<()>;

/// One page for all commands, where clap_mangen would write one for each.
pub fn man_page() -> String {
    let render = |command: &clap::Command, section: Section| {
        let mut roff = Vec::new();
        section(&Man::new(command.clone()), &mut roff).expect("a vector takes all writes");
        String::from_utf8_lossy(&roff).into_owned()
    };
    // Each section comes with a preamble and a heading.
    let body = |command: &clap::Command, section: Section| {
        let roff = render(command, section);
        roff.split_once(".SH ")
            .and_then(|(_, rest)| rest.split_once('\n'))
            .unwrap_or_default()
            .1
            .to_owned()
    };
    let mut command = Command::command().disable_help_subcommand(true);
    command.build();
    let mut page = render(&command, Man::render_title);
    page += &format!(".SH NAME\n{}", body(&command, Man::render_name_section));
    page += &format!(".SH SYNOPSIS\n{}", body(&command, Man::render_synopsis_section));
    page +=
        &format!(".SH DESCRIPTION\n{}.SH COMMANDS\n", body(&command, Man::render_extra_section));
    for command in command.get_subcommands() {
        page += &format!(".SS {}\n", command.get_name());
        for section in [
            Man::render_description_section,
            Man::render_synopsis_section,
            Man::render_options_section,
        ] {
            page += &(body(command, section) + ".PP\n");
        }
    }
    page + ".SH ENVIRONMENT\n.TP\n.B NO_COLOR\nTurns colour off.\n\
            .SH CREDITS\nThe classic scheme is Tero Lindeman's, from klystrack.\n"
}
