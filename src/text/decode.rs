use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::{Error, Result, Source};

/// Decodes UTF-8 or UTF-16. Anything else is refused, since a code page cannot be told from its bytes.
pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    let refuse = |readable: &str, message: &str| {
        let source = Source::new(name, readable);
        Error::input(message).at(source.place(source.text.len())).help("save the file as UTF-8")
    };
    let from_utf16 = |unit: fn([u8; 2]) -> u16| {
        let mut text = String::new();
        for character in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
            text.push(character.map_err(|_| refuse(&text, "this UTF-16 text is damaged"))?);
        }
        if bytes.len() % 2 == 1 { Err(refuse(&text, "this UTF-16 text is cut short")) } else { Ok(text) }
    };
    // Without a byte-order mark, UTF-16 shows by the zero half of its first, ASCII, character.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(refuse("", "UTF-32 text is not read")),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => from_utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => from_utf16(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|cause| {
            let valid = cause.utf8_error().valid_up_to();
            let message = format!(
                "the byte 0x{:02X} is not UTF-8: the file may be in a legacy code page, and which one cannot be told",
                bytes[valid]
            );
            refuse(&String::from_utf8_lossy(&bytes[..valid]), &message)
        })?,
    };
    match text.find('\0') {
        Some(at) => Err(refuse(&text[..at], "this is not a text file: it holds a zero byte")),
        None => Ok(text),
    }
}

pub(super) fn normalise(text: &str) -> String {
    let text = text.trim_start_matches('\u{FEFF}');
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() };
    if is_nfc_quick(text.chars()) == IsNormalized::Yes { text } else { text.nfc().collect() }
}
