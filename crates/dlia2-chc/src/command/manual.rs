//! `--generate`: the man page and the shell completions, from the definition of the command line.

use clap::ValueEnum;
use clap_complete::Shell;

#[derive(Clone, Copy, ValueEnum)]
pub enum Page {
    Man,
    Bash,
    Fish,
    Zsh,
}

impl Page {
    pub fn render(self, mut command: clap::Command) -> std::io::Result<Vec<u8>> {
        let mut text = Vec::new();
        let shell = match self {
            Page::Man => return clap_mangen::Man::new(command).render(&mut text).map(|()| text),
            Page::Bash => Shell::Bash,
            Page::Fish => Shell::Fish,
            Page::Zsh => Shell::Zsh,
        };
        clap_complete::generate(shell, &mut command, env!("CARGO_PKG_NAME"), &mut text);
        Ok(text)
    }
}
