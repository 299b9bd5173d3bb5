//! Packs a sheet's XML as an xlsx file. A mutated archive would fail its checksums at once.

const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// Style 1 is a date and time.
pub(super) fn pack(sheet: &[u8], strings: &[u8]) -> Vec<u8> {
    let book = format!(
        r#"<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}"><sheets><sheet name="Data" sheetId="1" r:id="a"/></sheets></workbook>"#
    );
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="a" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#;
    stored(&[
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml").as_bytes()),
        ("xl/styles.xml", styles.as_bytes()),
        ("xl/sharedStrings.xml", strings),
        ("xl/worksheets/sheet1.xml", sheet),
    ])
}

/// A zip archive with no compression.
fn stored(files: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    let word = |number: usize| (number as u32).to_le_bytes();
    for (name, bytes) in files {
        // The version, flags, method, time and date; the checksum and sizes; the name's length.
        let version = [20, 0, 0, 0, 0, 0, 0, 0, 33, 0];
        let sizes =
            [crc32(bytes).to_le_bytes(), word(bytes.len()), word(bytes.len()), word(name.len())];
        let header = [&version, sizes.as_flattened()].concat();
        let name = name.as_bytes();
        directory.extend(
            [b"PK\x01\x02\x14\0", &header[..], &[0; 10], &word(archive.len()), name].concat(),
        );
        archive.extend([b"PK\x03\x04", &header[..], name, bytes].concat());
    }
    let counts = word(files.len() * 0x1_0001);
    let end = [*b"PK\x05\x06", [0; 4], counts, word(directory.len()), word(archive.len())];
    [&archive, &directory, end.as_flattened(), &[0; 2]].concat()
}

fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}
