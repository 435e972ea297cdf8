//! A Racket file's Redex definitions as a table, and its tests as a model.
//!
//! `source` reads the files; `grammar`, `rules` and `escape` translate into a `draft`, and `testing` into cases. What has
//! no translation becomes a remark, and in a rule a call of `error`.

mod draft;
mod escape;
mod grammar;
mod remark;
mod rules;
mod scope;
mod source;
mod testing;
mod translator;
mod verify;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::table::{Location, Semantics, Table};
use crate::text::{Error, Result, Source};
use draft::Draft;
use draft::code::{builtin, name, string};
use grammar::Languages;
use remark::{Gap, Remarks};
pub(crate) use remark::{Remark, Severity};
use source::Program;
use translator::{Findings, Translator};
use verify::Plan;
pub(crate) use verify::{Disagreement, Verification};

/// How many rules may be given up because the table refuses them.
const MAX_REPAIRS: usize = 200;

pub(crate) struct Import {
    pub table: String,
    /// The cases of a model file, each with its directives.
    pub cases: Vec<String>,
    /// How many uses of `redex-check` have become theorems.
    pub theorems: usize,
    pub remarks: Vec<Remark>,
    semantics: Semantics,
    plan: Plan,
}

pub(crate) fn import(path: &Path, source: Arc<Source>, table_name: &str) -> Result<Import> {
    let program = Program::load(path, source.clone())?;
    let languages = Languages::of(&program);
    // Which languages are used, and so what each nonterminal is called, is known only after a first translation.
    let everything = Findings { languages: languages.ids().collect(), ..Findings::default() };
    let findings = Translator::new(&program, &languages, everything).translate().0.findings;
    let (translator, mut cases) = Translator::new(&program, &languages, findings).translate();
    let probes = translator.probes();
    let Translator { mut draft, mut remarks, suites, .. } = translator;
    if draft.grammar.is_empty()
        && draft.functions.is_empty()
        && draft.relations.is_empty()
        && draft.judgments.is_empty()
        && cases.is_empty()
    {
        let reasons: String = remarks.sorted().iter().take(5).map(|remark| format!("\n  {remark}")).collect();
        return Err(Error::input(format!("no Redex definition was found{reasons}")).at(source.place(0)));
    }
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    (draft.name, draft.about) = (table_name.to_owned(), format!("Imported from {file}."));
    draft.share_rules();
    let semantics = repair(&mut draft, &mut remarks, &source.name)?;
    cases.retain(|case| case.compiles(&semantics).map_err(|gap| remarks.add(Severity::Skipped, "a test", gap)).is_ok());
    let remarks = remarks.sorted();
    let notes: Vec<String> =
        remarks.iter().filter(|remark| remark.severity != Severity::Skipped).map(Remark::brief).collect();
    let plan = Plan {
        file: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
        files: program.paths().filter_map(|path| path.canonicalize().ok()).collect(),
        submodules: program.submodules.clone(),
        calls: suites,
        probes,
        tests: cases.iter().map(|case| [case.origin.clone(), case.test.clone()]).collect(),
    };
    let cases = cases.iter().map(ToString::to_string).collect();
    Ok(Import { table: draft.page(&notes).text, cases, theorems: draft.theorems.len(), remarks, semantics, plan })
}

/// Compiles the table. A rule that it refuses is made to raise an error instead, as any lost rule does, and
/// a theorem is left out.
fn repair(draft: &mut Draft, remarks: &mut Remarks, file: &str) -> Result<Semantics> {
    let mut repaired = Vec::new();
    loop {
        let page = draft.page(&[]);
        let outcome = Table::from_source(&Source::new("<the imported table>", &page.text), &Location::Disk("".into()));
        let error = match outcome.and_then(Semantics::compile) {
            Ok(semantics) => return Ok(semantics),
            Err(error) => error,
        };
        let among = |ranges: &[Range<usize>]| {
            error.place().and_then(|place| ranges.iter().position(|range| range.contains(&place.offset)))
        };
        let reason = format!("a table cannot say this: {}", error.message());
        if let Some(position) = among(&page.theorems) {
            let place = draft.theorems.remove(position).origin;
            remarks.add(Severity::Skipped, "a `redex-check`", Gap { place, reason });
            continue;
        }
        let position =
            among(&page.rules).filter(|position| !repaired.contains(position) && repaired.len() < MAX_REPAIRS);
        let Some((position, rule)) = position.and_then(|position| Some((position, draft.rules().nth(position)?)))
        else {
            return Err(error.and(&format!(", so {file} cannot be imported")));
        };
        let gap = Gap { place: rule.origin.clone(), reason };
        let complaint = builtin("error", [string(&gap.complaint())]);
        remarks.add(Severity::Lost, rule.name.as_ref().map_or("a rule".to_owned(), |name| format!("rule {name}")), gap);
        rule.give_up(complaint, name("_"));
        repaired.push(position);
    }
}
