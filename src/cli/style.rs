use std::path::PathBuf;

use super::Status;
use super::terminal::deliver;
use crate::render::latex::STYLE;
use crate::text::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE", value_parser = |name: &str| super::arguments::output(name, &["sty"]))]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        deliver(self.output.as_deref(), STYLE).map(|()| Status::Done)
    }
}
