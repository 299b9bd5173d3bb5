//! Code pages, in every kind of text file.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

use crate::support::{Scratch, assert_close, json, number};

/// Each code page with a comment in its language, and its `µ` and degree sign.
fn code_pages() -> [(&'static Encoding, &'static str, &'static str, &'static str); 5] {
    [
        (WINDOWS_1252, "Größe für 3 Kühlkörper, ±5 %", "\u{b5}", "°C"),
        (GBK, "这是第3次修改的电路", "\u{3bc}", "℃"),
        (BIG5, "這是第3次修改的電路", "\u{3bc}", "℃"),
        (SHIFT_JIS, "これは3回目に直した回路です", "\u{3bc}", "℃"),
        (EUC_KR, "이것은 3번째로 고친 회로입니다", "\u{3bc}", "℃"),
    ]
}

fn encoded(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    let (bytes, _, has_lost) = encoding.encode(text);
    assert!(!has_lost, "{} lacks a character of {text}", encoding.name());
    bytes.into_owned()
}

#[test]
fn a_netlist_keeps_its_micro_in_every_code_page() {
    let scratch = Scratch::new();
    for (encoding, comment, micro, _) in code_pages() {
        for (title, unit) in [("title", ""), ("title", "A"), (comment, ""), (comment, "A")] {
            let text = format!("* {title}\nI1 0 a 470{micro}{unit}\nR1 a 0 1k\n.op\n.end\n");
            let netlist = scratch.write("micro.cir", encoded(encoding, &text));
            let volts = number(&json(&["circuit", &netlist])["voltage_v"]["a"]);
            assert_close(&format!("{}: {text}", encoding.name()), volts, 0.47, 1e-6);
        }
    }
}

#[test]
fn a_toml_file_keeps_its_degrees_and_names_in_every_code_page() {
    let scratch = Scratch::new();
    for (encoding, comment, _, degrees) in code_pages() {
        for name in ["board", comment] {
            let text = format!(
                "format = 1\nambient = '25 {degrees}'\n[nodes]\n'{name}' = {{ heat = '4 W' }}\n\
                 [[links]]\nbetween = ['{name}', 'ambient']\nresistance = '5 K/W'\n"
            );
            let model = scratch.write("model.toml", encoded(encoding, &text));
            let result = json(&["thermal", "solve", &model]);
            assert_close(encoding.name(), number(&result["temperature_k"][name]), 318.15, 1e-9);
        }
    }
}
