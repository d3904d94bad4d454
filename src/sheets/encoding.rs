//! Telling a text file's encoding, before any of it is trusted.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Source, unreadable};
use crate::base::{Result, excerpt};

const CHUNK: usize = 1 << 16;

/// Unicode is known by its mark or its form. Windows-1252 is taken only if no other code page is likelier.
pub(super) fn of(file: &mut dyn Source, stated: Option<&'static Encoding>) -> Result<&'static Encoding> {
    let mut start = Vec::new();
    file.take(64).read_to_end(&mut start).map_err(unreadable)?;
    if start.starts_with(&[0xFF, 0xFE, 0, 0]) || start.starts_with(&[0, 0]) {
        return Err(unreadable("The file is UTF-32, or not text. Save it as \"CSV UTF-8\"."));
    }
    let known = Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(stated).or_else(|| unmarked_utf16(&start));
    let encoding = known.unwrap_or(UTF_8);
    let Some(line) = first_bad_line(file, encoding).map_err(unreadable)? else { return Ok(encoding) };
    let sample = foreign_lines(file).map_err(unreadable)?;
    let is_partly_utf8 = sample.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if known.is_some() || is_partly_utf8 {
        let name = encoding.name();
        return Err(unreadable(format!(
            "Line {line} is not valid {name}, so the file is damaged, or wholly or partly in another encoding. \
             Mend it, or give --encoding."
        )));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    let [western, other] = [WINDOWS_1252, likeliest].map(|encoding| encoding.decode_without_bom_handling(&sample).0);
    if western == other {
        return Ok(WINDOWS_1252);
    }
    let mut words = western.split([' ', ',', ';', '\t', '\n']).zip(other.split([' ', ',', ';', '\t', '\n']));
    let (western, other) = words.find(|(western, other)| western != other).unwrap_or_default();
    Err(unreadable(format!(
        "From line {line} the text is not UTF-8, and its code page is unclear: '{}' in windows-1252 is '{}' in {}. \
         Say which with --encoding.",
        excerpt(western),
        excerpt(other),
        likeliest.name()
    )))
}

/// In UTF-16, every other byte of ASCII text is zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(first, _)| zeros(*first) * 4 > start.len())
        .map(|(_, found)| found)
}

fn first_bad_line(file: &mut dyn Source, encoding: &'static Encoding) -> io::Result<Option<usize>> {
    file.rewind()?;
    let (mut decoder, mut bytes, mut text) = (encoding.new_decoder(), vec![0; CHUNK], vec![0; CHUNK * 4]);
    let (mut feeds, mut returns) = (0, 0);
    loop {
        let length = file.read(&mut bytes)?;
        let (outcome, _, written) =
            decoder.decode_to_utf8_without_replacement(&bytes[..length], &mut text, length == 0);
        feeds += memchr::memchr_iter(b'\n', &text[..written]).count();
        returns += memchr::memchr_iter(b'\r', &text[..written]).count();
        match outcome {
            DecoderResult::InputEmpty if length == 0 => return Ok(None),
            DecoderResult::InputEmpty => {}
            _ => return Ok(Some(1 + feeds.max(returns))),
        }
    }
}

/// The first megabyte or so of the lines that are not plain ASCII.
fn foreign_lines(file: &mut dyn Source) -> io::Result<Vec<u8>> {
    file.rewind()?;
    let (mut sample, mut line) = (Vec::new(), Vec::new());
    for byte in io::BufReader::new(file).bytes().chain([Ok(b'\n')]) {
        match byte? {
            _ if sample.len() + line.len() > CHUNK * 16 && !sample.is_empty() => break,
            byte if !b"\r\n".contains(&byte) && line.len() < CHUNK * 16 => line.push(byte),
            _ if line.is_ascii() => line.clear(),
            _ => sample.extend(line.drain(..).chain([b'\n'])),
        }
    }
    Ok(sample)
}
