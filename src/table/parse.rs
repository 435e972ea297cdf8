//! One RON file to the schema, with each string's place kept.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use super::scan::Scan;
use super::schema::Entries;
use super::{Table, Text};
use crate::text::{Error, Result, Source};

const FORMAT_VERSION: u32 = 1;

thread_local! {
    /// The file being parsed. Derived `Deserialize` has no other way to hand it to each string.
    static PARSING: RefCell<Option<Arc<Source>>> = const { RefCell::new(None) };
}

pub(super) fn parse(source: &Arc<Source>) -> Result<Table> {
    let source = with_plain_spaces(source);
    if source.text.trim().is_empty() {
        return Err(Error::input("the table's file is empty").at(source.place(0)));
    }
    let options = options();
    PARSING.set(Some(source.clone()));
    let parsed: std::result::Result<Table, _> = options.from_str(&source.text);
    PARSING.set(None);
    // A later version may have fields that this one does not know, and then the version is the real news.
    let version = match &parsed {
        Ok(table) => table.version,
        Err(_) => options.from_str::<Versioned>(&source.text).ok().and_then(|file| file.version),
    };
    if let Some(version) = version.filter(|&version| version != FORMAT_VERSION) {
        let message =
            format!("this table is in format version {version}, and this release reads version {FORMAT_VERSION}");
        return Err(Error::input(message).at(source.place(source.text.find("version").unwrap_or(0))));
    }
    parsed.map_err(|error| explain(&source, error))
}

#[derive(serde::Deserialize)]
struct Versioned {
    version: Option<u32>,
}

/// RON does not take no-break spaces, which editors and web pages slip in, for white space.
fn with_plain_spaces(source: &Arc<Source>) -> Arc<Source> {
    let odd = |c: char| !c.is_ascii() && c.is_whitespace();
    if source.text.contains(odd) { Source::new(&source.name, &source.text.replace(odd, " ")) } else { source.clone() }
}

fn explain(source: &Arc<Source>, error: ron::error::SpannedError) -> Error {
    let offset_of = |position: ron::error::Position| {
        let line: usize = source.text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
        line + source.text[line..].chars().take(position.col.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
    };
    let (start, end) = (offset_of(error.span.start), offset_of(error.span.end));
    let name_at = |name: &str| source.place(source.text[..end].rfind(name).unwrap_or(start));
    let unknown = |what: &str, found: &str, expected: &[&str]| {
        Error::unknown(what, found, expected)
            .help(format!("expected one of: {}", expected.join(", ")))
            .at(name_at(found))
    };
    if let Some(quote) = source.text[end..].chars().next().filter(|next| "“”‘’".contains(*next)) {
        return Error::input(format!("`{quote}` is a curly quote; type a straight one")).at(source.place(end));
    }
    let slips = Scan::of(&source.text).slips;
    let slips = slips.into_iter().map(|slip| Error::input(slip.message).at(source.place(slip.offset)));
    let own = match &error.code {
        ron::Error::NoSuchStructField { expected, found, .. } => unknown("field", found, expected),
        ron::Error::NoSuchEnumVariant { expected, found, .. } => unknown("choice", found, expected),
        ron::Error::MissingStructField { field, .. } => {
            Error::input(format!("the field `{field}` is missing from what ends here")).at(source.place(end))
        }
        other => Error::input(in_plain_words(other)).at(source.place(end)),
    };
    // RON stumbles some way after a slip of punctuation, so the slip is the one to tell.
    slips.take(1).find(|slip| slip.place().is_some_and(|place| place.offset <= end)).unwrap_or(own)
}

fn in_plain_words(error: &ron::Error) -> String {
    let expected = match error {
        ron::Error::ExpectedRawValue | ron::Error::ExpectedString => "a string in double quotes",
        ron::Error::ExpectedArray => "a list in square brackets, even for one item",
        ron::Error::ExpectedMap => "a map in braces, such as {\"key\": \"value\"}",
        ron::Error::ExpectedNamedStructLike(_) | ron::Error::ExpectedStructLike => "fields in parentheses",
        ron::Error::ExpectedBoolean => "`true` or `false`, without quotes",
        ron::Error::ExpectedInteger | ron::Error::IntegerOutOfBounds => "a natural number, without quotes",
        ron::Error::ExpectedIdentifier => "the name of a field or a choice, without quotes",
        ron::Error::ExpectedComma => "a comma",
        ron::Error::ExpectedMapColon => "a colon",
        ron::Error::DuplicateStructField { field, .. } => return format!("the field `{field}` is given twice"),
        ron::Error::TrailingCharacters => return "the table has ended before this".to_owned(),
        ron::Error::Eof => return "the file ends in the middle of the table".to_owned(),
        ron::Error::Message(message) => return message.clone(),
        other => return format!("this is not a well-formed table: {other}"),
    };
    format!("expected {expected}")
}

/// The fields, or the choices, that may stand after the start of a file such as `(relations: [(`.
pub(crate) fn words_after(start: &str) -> &'static [&'static str] {
    PARSING.set(Some(Source::new("", "")));
    let refusal = options().from_str::<Table>(&format!("{start}_: ")).err().map(|error| error.code);
    PARSING.set(None);
    match refusal {
        Some(ron::Error::NoSuchStructField { expected, .. } | ron::Error::NoSuchEnumVariant { expected, .. }) => {
            expected
        }
        _ => &[],
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Text, D::Error> {
        // A raw value borrows from the file's text, which tells where it stands.
        let raw = <&RawValue>::deserialize(deserializer)?;
        let raw = if raw.get_ron().starts_with('"') && raw.get_ron().ends_with('"') { raw } else { raw.trim() };
        let written = raw.get_ron();
        let source = PARSING.with_borrow(Clone::clone).ok_or_else(|| de::Error::custom("no file is being read"))?;
        let offset = (written.as_ptr() as usize).saturating_sub(source.text.as_ptr() as usize);
        let start = source.place(offset + written.find('"').map_or(0, |quote| quote + 1));
        let plain = written.strip_prefix('"').and_then(|inside| inside.strip_suffix('"'));
        if let Some(value) = plain.filter(|inside| !inside.contains(['\\', '"'])) {
            return Ok(Text::new(value, start, false));
        }
        let value: String = raw.into_rust().map_err(|_| de::Error::custom("expected a string in double quotes"))?;
        Ok(Text::new(&value, start, written.starts_with('"')))
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Entries<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        struct InOrder<V>(PhantomData<V>);

        impl<'de, V: Deserialize<'de>> Visitor<'de> for InOrder<V> {
            type Value = Entries<V>;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("a map in braces")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Entries<V>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<std::result::Result<_, _>>().map(Entries)
            }
        }

        deserializer.deserialize_map(InOrder(PhantomData))
    }
}
