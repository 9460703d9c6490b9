//! Files as bytes, and as text in whatever encoding they were saved.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::{self, FILE_BYTES};
use crate::{Error, Result};

/// Reads a whole file, up to the limit on file size.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display();
    let unreadable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Error::input(format!("{name}: there is no such file; check the path")),
        _ => Error::input(format!("{name}: cannot be read ({error}); check the path and its permissions")),
    };
    let too_large = || {
        let limit = limits::in_words(FILE_BYTES);
        Error::input(format!("{name}: the file is larger than the limit of {limit}; use a part of it"))
    };
    if path.is_dir() {
        return Err(Error::input(format!("{name}: this is a folder; name a file in it")));
    }
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > FILE_BYTES {
        return Err(too_large());
    }
    // A pipe reports no size, so the limit is applied while reading as well.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// In lower case; empty when there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Reads a text file. Every line of the result ends in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    decode(read_bytes(path)?, &path.display().to_string())
}

/// Decodes UTF-8, UTF-16 or UTF-32, and else Windows-1252. The code page can only change names, never numbers.
pub(crate) fn decode(bytes: Vec<u8>, name: &str) -> Result<String> {
    let mut text = if let Some(text) = from_utf32(&bytes) {
        text
    } else if let Some(encoding) = utf16(&bytes) {
        encoding.decode_with_bom_removal(&bytes).0.into_owned()
    } else {
        String::from_utf8(bytes).unwrap_or_else(|error| from_code_page(error.as_bytes()))
    };
    // DOS marks the end with Ctrl-Z, and some writers pad with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.contains('\0') {
        return Err(Error::input(format!("{name}: this is not a text file; save it as UTF-8 text")));
    }
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned();
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

/// East Asian keyboards type digits and signs in a wide form of their own: `１．５` as `1.5`.
pub(super) fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |sign: char| match sign {
        '！'..='～' => char::from_u32(u32::from(sign) - u32::from('！') + u32::from('!')).unwrap_or(sign),
        _ => sign,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect() }
}

/// Whether the bytes say how they are to be read: they are sound UTF-8, or UTF-16 or UTF-32.
pub(super) fn is_unicode(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_ok() || utf16(bytes).is_some() || from_utf32(bytes).is_some()
}

/// The text as `decode` gives it, with an `x` for each letter that is sound UTF-8: what is left rests on the code page.
pub(super) fn outside_utf8(bytes: &[u8]) -> String {
    if !is_mostly_utf8(bytes) {
        return as_western(bytes);
    }
    let masked = |sound: &str| sound.replace(|letter: char| !letter.is_ascii(), "x");
    bytes.utf8_chunks().flat_map(|chunk| [masked(chunk.valid()), as_western(chunk.invalid())]).collect()
}

/// A few stray bytes, as pasting leaves them, do not make a UTF-8 file Windows-1252 throughout.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    bytes.starts_with("\u{feff}".as_bytes())
        || sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

fn as_western(bytes: &[u8]) -> String {
    WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
}

fn from_code_page(bytes: &[u8]) -> String {
    if !is_mostly_utf8(bytes) {
        return as_western(bytes);
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().to_owned(), as_western(chunk.invalid())]).collect()
}

fn from_utf32(bytes: &[u8]) -> Option<String> {
    let read: fn([u8; 4]) -> u32 = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    bytes[4..].as_chunks::<4>().0.iter().map(|&unit| char::from_u32(read(unit))).collect()
}

fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(marked, _)| marked).filter(|&marked| marked != UTF_8).or(unmarked_utf16(bytes))
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| 2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len();
    if mostly(1) { Some(UTF_16LE) } else { mostly(0).then_some(UTF_16BE) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}Besançon,1\r\n").encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            "Besançon,1\n".into(),
            "\u{feff}Besançon,1\r\n".into(),
            b"Besan\xe7on,1\r\x1a".to_vec(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
            "\u{feff}Besançon,1\n".chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        ] {
            assert_eq!(decode(bytes, "a.csv").unwrap(), "Besançon,1\n");
        }
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_of_a_utf8_file_as_it_is() {
        assert_eq!(decode(b"Co\xc3\xbbt caf\xe9".to_vec(), "a.csv").unwrap(), "Coût café");
    }

    #[test]
    fn a_binary_file_is_refused_by_name() {
        let error = decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), "a.csv").unwrap_err();
        assert!(error.to_string().starts_with("a.csv: this is not a text file"));
    }
}
