//! What the fuzz targets and the mutation tests check.

use std::sync::LazyLock;

use super::document::Document;
use crate::millau::block::BlockParts;
use crate::millau::block::{BatchFile, decode, encode};
use crate::millau::coder::Uncompressed;
use crate::millau::dtd::{Dtds, check_dtd};
use crate::millau::every_way;
use crate::millau::message::{self, Dtd};
use crate::millau::opened::OpenedPart;
use crate::millau::scan::Scanned;
use crate::millau::walk::WalkPosition;

/// XML-RPC, the usual use of messages.
pub(crate) const RPC_DTD: &[u8] = b"
<!ELEMENT value (#PCDATA | int | string | struct | array | i4 | boolean | double
                 | dateTime.iso8601 | base64 | nil | i8)*>
<!ELEMENT methodCall (methodName, params?)>
<!ELEMENT methodResponse (params | fault)>
<!ELEMENT methodName (#PCDATA)>
<!ELEMENT params (param*)>
<!ELEMENT param (value)>
<!ELEMENT fault (value)>
<!ELEMENT struct (member*)>
<!ELEMENT member (name, value)>
<!ELEMENT name (#PCDATA)>
<!ELEMENT array (data)>
<!ELEMENT data (value*)>
<!ELEMENT int (#PCDATA)>
<!ELEMENT string (#PCDATA)>
<!ELEMENT i4 (#PCDATA)>
<!ELEMENT boolean (#PCDATA)>
<!ELEMENT double (#PCDATA)>
<!ELEMENT dateTime.iso8601 (#PCDATA)>
<!ELEMENT base64 (#PCDATA)>
<!ELEMENT nil EMPTY>
<!ELEMENT i8 (#PCDATA)>";

/// Checks that any bytes survive a round trip, and that a well-formed document survives every
/// coding.
pub fn xml(bytes: &[u8]) {
    round_trip(bytes, None);
}

/// The bytes before the first zero are a DTD, and those after it a document to code with it.
pub fn dtd(bytes: &[u8]) {
    let (dtd, document) = bytes.split_at(memchr::memchr(0, bytes).unwrap_or(bytes.len()));
    if check_dtd(dtd).is_ok() {
        round_trip(document.get(1..).unwrap_or_default(), Some(dtd));
    }
}

/// Checks that any block either gives an error or stays within its size limit, whether it is read
/// as text, as events or as a tree.
pub fn millau_block(block: &[u8]) {
    const LIMIT: usize = 1 << 16;
    if let Ok(text) = decode(block, &Uncompressed, LIMIT) {
        assert!(text.len() <= LIMIT);
    }
    for part in BlockParts::new(block).iter().flat_map(|block| &block.parts) {
        if let Ok(OpenedPart::Coded(part)) = OpenedPart::new(part, &Uncompressed, LIMIT)
            && let Ok(start) = WalkPosition::first(&part)
            && let Ok(document) = Document::new("fuzz".into(), part, start)
            && let Ok(sxml) = document.tree().and_then(|tree| tree.to_sxml())
        {
            assert!(sxml.contains(&b'<'));
        }
    }
}

/// Checks that any message either gives an error or stays within its size limit.
pub fn xml_message(message: &[u8]) {
    const LIMIT: usize = 1 << 16;
    static DTD: LazyLock<Dtd> = LazyLock::new(|| Dtd::parse(RPC_DTD).unwrap());
    if let Ok(document) = message::decode(message, Some(&DTD), LIMIT) {
        assert!(document.len() <= LIMIT);
    }
}

/// Checks that the document comes back from its message. If the document's tree can be coded,
/// checks the tree's message too.
fn message_round_trip(bytes: &[u8], dtd_text: Option<&[u8]>) {
    let dtd = dtd_text.map(|text| Dtd::parse(text).unwrap());
    let decoded = |message: &[u8]| message::decode(message, dtd.as_ref(), bytes.len()).unwrap();
    assert!(decoded(&message::encode(bytes, dtd.as_ref())) == bytes);
    if let (Some(dtd), Some(dtd_text)) = (&dtd, dtd_text)
        && let Ok(document) = Document::parse(bytes)
        && let Ok(message) = document.tree_with_dtd(dtd_text).unwrap().encode(dtd)
    {
        assert!(decoded(&message) == bytes);
    }
}

pub(crate) fn round_trip(bytes: &[u8], dtd: Option<&[u8]>) {
    message_round_trip(bytes, dtd);
    let composed = encode(&[BatchFile { path: "", bytes }], &Dtds::given(dtd), &Uncompressed).bytes;
    for block in by_every_plan(bytes, dtd).into_iter().chain([composed]) {
        assert!(decode(&block, &Uncompressed, bytes.len()).as_deref() == Ok(bytes));
    }
    if let Ok(document) = Document::from_text("fuzz".into(), bytes) {
        let tree = dtd.map_or_else(|| document.tree(), |dtd| document.tree_with_dtd(dtd));
        let sxml = tree.unwrap().to_sxml().unwrap();
        // Reading may fail, because the document may have `<?SXML` instructions of its own that are
        // not valid SXML.
        if let Ok(tree) = Document::parse(&sxml).unwrap().tree_from_sxml() {
            assert!(Scanned::new(&tree.to_sxml().unwrap()).is_ok());
        }
    }
}

pub(crate) fn by_every_plan(bytes: &[u8], dtd: Option<&[u8]>) -> Vec<Vec<u8>> {
    every_way::with_draft(bytes, dtd, |draft| every_way::blocks(draft, &Uncompressed))
        .unwrap_or_default()
}
