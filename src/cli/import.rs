use std::path::PathBuf;

use serde_json::json;

use super::Status;
use super::terminal::{deliver, remark, save, say};
use crate::redex::import::{Disagreement, Remark, Severity, Verification, import};
use crate::render::report::counted;
use crate::text::{Error, Result};

/// How a model file that an import wrote starts, so that the next may replace it.
const MARK: &str = ";; Imported tests.";

const FORMATS: &[&str] = &["ron"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The Racket file
    file: PathBuf,
    /// The table to write. The file's tests go beside it, with the ending .model [default: standard output]
    #[arg(long, short, value_name = "FILE", value_parser = |name: &str| super::arguments::output(name, FORMATS))]
    output: Option<PathBuf>,
    /// Compare the table with the original, on its tests and on generated terms. This runs the file with `racket`, so
    /// use it only on a file that you trust
    #[arg(long)]
    verify: bool,
    /// Report as JSON
    #[arg(long, requires = "output")]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let output = self.output.as_deref().filter(|file| file.as_os_str() != "-");
        let name = output.unwrap_or(&self.file).file_stem().unwrap_or_default().to_string_lossy();
        let imported = import(&self.file, super::arguments::open(&self.file)?, &name)?;
        let model = output.map(|file| file.with_extension("model")).filter(|_| !imported.cases.is_empty());
        if let Some(file) = model
            .as_ref()
            .filter(|file| file.exists() && !std::fs::read_to_string(file).is_ok_and(|text| text.starts_with(MARK)))
        {
            return Err(Error::input(format!(
                "{} exists and no import wrote it, so nothing was written",
                file.display()
            )));
        }
        model.iter().try_for_each(|file| crate::text::require_unread(file))?;
        deliver(output, &imported.table)?;
        if let Some((file, table)) = model.as_ref().zip(output.and_then(|file| file.file_name())) {
            save(
                file,
                &format!(
                    "{MARK}\n;! version: 1\n;! table: ./{}\n\n{}\n",
                    table.to_string_lossy(),
                    imported.cases.join("\n\n")
                ),
            )?;
        }
        let count = |severity| imported.remarks.iter().filter(|remark| remark.severity == severity).count();
        let verify = || self.verify.then(|| imported.verify()).transpose();
        let verification = if self.json {
            let entry = |Remark { severity, subject, gap }: &Remark| json!({"kind": severity.word(), "subject": subject, "file": gap.place.source.name, "line": gap.place.line(), "reason": gap.reason});
            let mut report = json!({"tests": imported.cases.len(), "theorems": imported.theorems, "lost": count(Severity::Lost), "remarks": imported.remarks.iter().map(entry).collect::<Vec<_>>()});
            let verification = verify()?;
            verification.iter().for_each(|verification| report["verification"] = as_json(verification));
            say(report);
            verification
        } else {
            imported.remarks.iter().for_each(remark);
            let tests = model.map_or(String::new(), |file| {
                format!("; {} in {}", counted(imported.cases.len() as u64, "test"), file.display())
            });
            let theorems = match imported.theorems {
                0 => String::new(),
                count => format!("; {}", counted(count as u64, "theorem")),
            };
            remark(format!(
                "{} lost, {} changed, {} skipped{theorems}{tests}",
                count(Severity::Lost),
                count(Severity::Changed),
                count(Severity::Skipped)
            ));
            verify()?.inspect(describe)
        };
        Ok(match verification {
            Some(found) if !found.disagreements.is_empty() => Status::Contradicted,
            Some(found) if found.agreements == 0 || !found.stops.is_empty() => Status::Open,
            _ => Status::Done,
        })
    }
}

fn as_json(verification: &Verification) -> serde_json::Value {
    let Verification { agreements, not_compared, disagreements, stops } = verification;
    let entry = |Disagreement { place, subject, redex, table }: &Disagreement| json!({"subject": subject, "file": place.source.name, "line": place.line(), "redex": redex, "table": table});
    let disagreements: Vec<_> = disagreements.iter().map(entry).collect();
    json!({"agreements": agreements, "not_compared": not_compared, "disagreements": disagreements, "stops": stops})
}

fn describe(verification: &Verification) {
    let Verification { agreements, not_compared, disagreements, stops } = verification;
    disagreements.iter().for_each(remark);
    stops.iter().for_each(|stop| remark(format!("Racket stopped in the tests, so they are not compared: {stop}")));
    let [same, different] = [counted(*agreements, "agreement"), counted(disagreements.len() as u64, "disagreement")];
    remark(format!("against Redex: {same}, {different}, {not_compared} not compared"));
}
