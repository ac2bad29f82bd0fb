//! Bytes become text by their byte-order mark, or else as UTF-8.

use subsolve_source::{Encoding, Source};

fn whole(source: &Source) -> Option<String> {
    source.misencoded((0..source.text().len()).into()).map(|error| error.to_string())
}

#[test]
fn a_mark_names_the_encoding() {
    let text = "\u{feff}größe ≤\r\nx";
    let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for bytes in [text.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
        assert_eq!(Source::decode("f", bytes).text(), "größe ≤\nx");
    }
}

#[test]
fn a_bad_byte_spoils_only_its_own_place() {
    let source = Source::decode("f", ["é\n".as_bytes(), b"caf\xe9"].concat());
    assert_eq!(source.text(), "é\ncaf\u{fffd}");
    assert!(source.misencoded((0..3).into()).is_none());
    assert!(whole(&source).is_some_and(|error| error.contains("f:2:4") && error.contains("save the file as UTF-8")));
    assert_eq!(whole(&Source::decode("f", "\u{fffd}".into())), None);
}

#[test]
fn a_file_may_name_its_encoding_from_a_place_on() {
    let [latin, utf8] = ["latin1", "utf-8"].map(|label| Encoding::for_label(label.as_bytes()).unwrap());
    let source = Source::decode("f", b"\xef\xbb\xbf\xc3\xa9\xff\r\none.\r\n\xe9 \xc3\xa9 two. \xc3\xa9".to_vec());
    let after = |source: &Source, word: &str| (source.text().find(word).unwrap() + word.len()) as u32;
    let source = source.decode_from(after(&source, "one."), latin);
    assert_eq!(source.text(), "é\u{fffd}\none.\né Ã© two. Ã©");
    assert_eq!(source.decode_from(after(&source, "two."), utf8).text(), "é\u{fffd}\none.\né Ã© two. é");
    assert_eq!(Source::new("f", "one. é").decode_from(4, latin).text(), "one. é");
}
