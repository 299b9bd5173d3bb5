//! Which encoding a file is in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};

use super::vocabulary::known_words;

/// `EUC_KR` is Windows' code page 949.
static EAST_ASIAN: [&Encoding; 4] = [GBK, BIG5, SHIFT_JIS, EUC_KR];
/// How many bytes of the lines that are not ASCII are judged.
const SAMPLE_BYTES: usize = 16 << 10;
/// The letter statistics count as much as one sign for this many bytes of text.
const BYTES_PER_SIGN: f64 = 8.0;
/// Western text has accented letters and signs among ASCII, and no more of them in a row than this.
const LONGEST_WESTERN_RUN: usize = 3;

/// The text of a file, and the encoding that it was read in: `stated`, unless the file has a
/// byte-order mark.
pub(crate) fn decode(
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
) -> (String, &'static Encoding) {
    let marked = Encoding::for_bom(&bytes).map(|bom| bom.0);
    let (bytes, encoding) = match marked.or(stated).or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => (bytes, encoding),
        None => match String::from_utf8(bytes) {
            Ok(text) => return (text, UTF_8),
            Err(invalid) => {
                let encoding = code_page(invalid.as_bytes());
                (invalid.into_bytes(), encoding)
            }
        },
    };
    // Some editors add a second mark to a file that has one.
    (encoding.decode(&bytes).0.trim_start_matches('\u{feff}').to_owned(), encoding)
}

/// The encoding of a name such as `gbk`, `Shift-JIS` or `cp949`.
pub(crate) fn named(name: &str) -> Option<&'static Encoding> {
    match name.trim().to_ascii_lowercase().as_str() {
        "cp932" => Some(SHIFT_JIS),
        "cp936" => Some(GBK),
        "cp949" => Some(EUC_KR),
        "cp950" => Some(BIG5),
        label => Encoding::for_label_no_replacement(label.as_bytes()),
    }
}

/// Mostly-Latin UTF-16 has a zero in every other byte, which no 8-bit text has.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd, quarter) = (zeros(0), zeros(1), head.len() / 4);
    if odd > quarter && odd > 4 * even {
        Some(UTF_16LE)
    } else if even > quarter && even > 4 * odd {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Letter statistics need sentences, and many files have nothing but a `℃` or a `μ` to go by. So
/// the signs and words of the field count first, and the statistics as far as there is text.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut sample = Vec::new();
    // No code page has a line end as the second byte of a character.
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii())
    {
        sample.extend_from_slice(line);
        if sample.len() > SAMPLE_BYTES {
            break;
        }
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    let is_western = is_western(&sample);
    let text_weight = sample.iter().filter(|byte| !byte.is_ascii()).count() as f64 / BYTES_PER_SIGN;
    let score = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&sample)?;
        let evidence = signs(&text) + 2 * known_words(&text);
        let is_likeliest = encoding == likeliest && (evidence > 0 || !is_western);
        let score = evidence as f64 + if is_likeliest { text_weight } else { 0.0 };
        (score > 0.0).then_some((score, encoding))
    };
    let best = EAST_ASIAN.into_iter().rev().filter_map(score).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(WINDOWS_1252, |best| best.1)
}

fn is_western(bytes: &[u8]) -> bool {
    let is_usual = |c: char| c.is_alphabetic() || "\u{a0}°±²³§×÷·©®™€£–—‘’“”„«»…•´½¼".contains(c);
    bytes.split(u8::is_ascii).all(|run| {
        run.len() <= LONGEST_WESTERN_RUN && WINDOWS_1252.decode(run).0.chars().all(is_usual)
    })
}

/// The signs of units. The bytes of one code page's `μ` are a common word in another, so those
/// count only where a unit stands: next to ASCII on both sides.
fn signs(text: &str) -> usize {
    let characters: Vec<char> = text.chars().chain(['\n']).collect();
    let is_sign = |three: &&[char]| match three[1] {
        '℃' | '℉' | '（' | '）' | '％' | '㎃' => true,
        '°' => "CFK".contains(three[2]),
        '\u{3bc}' | '\u{b5}' | '\u{3a9}' | '\u{2126}' | 'τ' | 'Δ' | 'Φ' | '±' => {
            three[0].is_ascii() && three[2].is_ascii()
        }
        _ => false,
    };
    [&['\n'], &characters[..]].concat().windows(3).filter(is_sign).count()
}
