//! From the bytes of a file to UTF-8 with line feeds. Nothing here waits for more than the first
//! line, so a pipe is still answered line by line.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_8};
use flate2::bufread::GzDecoder;

use super::encoding::Encoding;

/// A stream of text.
pub type Reader<'a> = Box<dyn BufRead + Send + 'a>;

pub(super) const CHUNK: usize = 1 << 16;
/// A file with no line end this early is taken to use line feeds.
const MAX_PEEK: usize = 1 << 20;
/// No UTF-8 has this byte, so readers refuse it as they would have refused what it stands for.
const UNDECODABLE: u8 = 0xff;

const GZIP: &[u8] = b"\x1f\x8b";

/// What a file that starts so is, in place of text.
fn foreign_format(start: &[u8]) -> Option<String> {
    let packer = match start {
        [b'P', b'K', 3, 4, ..] => "zip",
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => "bzip2",
        [0xfd, b'7', b'z', b'X', ..] => "xz",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "zstd",
        [0x1f, 0x9d, ..] => "compress",
        [0xd6, 0xfd, 0xb2, 0x7e, ..] => return Some("it is in OpenFst's binary format; make text of it with fstprint".into()),
        [0xac, 0xed, 0, 5, ..] => return Some("it holds Java objects; the Berkeley Parser's WriteGrammarToTextFile makes text of a grammar".into()),
        _ => return None,
    };
    Some(format!("it is packed with {packer}; unpack it, or use gzip"))
}

/// Reads until `is_enough`, and returns those bytes and a stream that still has them.
fn peek<'a>(
    mut reader: Reader<'a>,
    is_enough: fn(&[u8]) -> bool,
) -> io::Result<(Vec<u8>, Reader<'a>)> {
    let mut start = Vec::new();
    while !is_enough(&start) && start.len() < MAX_PEEK {
        let length = reader.fill_buf().inspect(|chunk| start.extend(*chunk))?.len();
        if length == 0 {
            // A terminal would wait for a second end.
            reader = Box::new(io::empty());
            break;
        }
        reader.consume(length);
    }
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

fn has_signature(start: &[u8]) -> bool {
    start.len() >= 4 || start.ends_with(b"\n")
}

pub(super) fn unpacked(reader: Reader) -> io::Result<Reader> {
    let (start, reader) = peek(reader, has_signature)?;
    Ok(match start.starts_with(GZIP) {
        true => Box::new(BufReader::with_capacity(CHUNK, Gzip(Some(GzDecoder::new(reader))))),
        false => reader,
    })
}

/// `given` applies if the stream does not show its encoding.
pub(super) fn decoded(reader: Reader, given: Option<Encoding>) -> io::Result<Reader> {
    let (start, mut reader) = peek(reader, has_signature)?;
    if let Some(cause) = foreign_format(&start) {
        return Err(io::Error::other(cause));
    }
    let shown = Encoding::shown_by(&start);
    reader.consume(shown.map_or(0, |(_, mark)| mark));
    if let Some(Encoding(encoding)) = shown.map(|it| it.0).or(given).filter(|it| it.0 != UTF_8) {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        let transcoder = Transcoder { reader, decoder, text: Cursor::default() };
        reader = Box::new(BufReader::with_capacity(CHUNK, transcoder));
    }
    // A stray carriage return among line feeds ends no line, or parallel files would drift apart.
    let has_line_end = |start: &[u8]| {
        start.contains(&b'\n') || start.split_last().is_some_and(|it| it.1.contains(&b'\r'))
    };
    let (start, reader) = peek(reader, has_line_end)?;
    Ok(match start.contains(&b'\r') && !start.contains(&b'\n') {
        true => Box::new(BufReader::with_capacity(CHUNK, Returns(reader))),
        false => reader,
    })
}

/// Whether all of it is UTF-8 text. Encodings that shift with escapes only look so.
pub(super) fn is_utf8(mut reader: Reader) -> io::Result<bool> {
    let mut pending = Vec::new();
    while reader.by_ref().take(CHUNK as u64).read_to_end(&mut pending)? > 0 {
        let valid = match str::from_utf8(&pending) {
            _ if pending.contains(&0) || pending.contains(&0x1b) => return Ok(false),
            Err(error) if error.error_len().is_some() => return Ok(false),
            Err(error) => error.valid_up_to(),
            Ok(text) => text.len(),
        };
        pending.drain(..valid);
    }
    Ok(pending.is_empty())
}

/// Unpacks one member after another, until it has none. Like gzip itself, it passes over the zero
/// bytes with which a tape or a download may have been padded.
struct Gzip<'a>(Option<GzDecoder<Reader<'a>>>);

impl Read for Gzip<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let explain =
            |cause| io::Error::other(format!("its gzip is damaged or cut short ({cause})"));
        while let Some(member) = self.0.as_mut().filter(|_| !out.is_empty()) {
            let length = member.read(out).map_err(explain)?;
            if length > 0 {
                return Ok(length);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|it| GzDecoder::new(it.into_inner()));
        }
        Ok(0)
    }
}

/// Turns carriage returns into line feeds.
struct Returns<'a>(Reader<'a>);

impl Read for Returns<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(out)?;
        out[..length].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(length)
    }
}

struct Transcoder<'a> {
    reader: Reader<'a>,
    /// Until the end of the stream.
    decoder: Option<Decoder>,
    text: Cursor<Vec<u8>>,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let (bytes, mut text) = (self.reader.fill_buf()?, vec![0; CHUNK / 16]);
            let is_last = bytes.is_empty();
            let (outcome, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_last);
            self.reader.consume(read);
            text.truncate(written);
            match outcome {
                DecoderResult::Malformed(..) => text.push(UNDECODABLE),
                DecoderResult::InputEmpty if is_last => self.decoder = None,
                _ => {}
            }
            self.text = Cursor::new(text);
        }
        self.text.read(out)
    }
}
