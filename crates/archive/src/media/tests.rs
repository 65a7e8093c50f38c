use std::io::Write;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use super::{decode, encode};
use crate::samples::{hard_inputs, mutations, noise, page};

const PHOTO: &[u8] = include_bytes!("photo.jpg");

fn pages() -> Vec<u8> {
    (0..40).flat_map(page).collect()
}

fn gzip(bytes: &[u8], level: u32) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(level));
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A grey image whose stream is cut into chunks of `chunk_len`. Its checksums are not read.
fn png(chunk_len: usize) -> Vec<u8> {
    let chunk = |name: &[u8], data: &[u8]| {
        [&(data.len() as u32).to_be_bytes(), name, data, b"CRC!"].concat()
    };
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    let grain = noise(200 * 201, 1);
    let shade = |(at, grain): (usize, &u8)| (at % 201 / 9 * 11) as u8 + u8::from(*grain < 20);
    encoder.write_all(&grain.iter().enumerate().map(shade).collect::<Vec<_>>()).unwrap();
    let mut png = b"\x89PNG\r\n\x1A\n".to_vec();
    png.extend(chunk(b"IHDR", &[0, 0, 0, 200, 0, 0, 0, 200, 8, 0, 0, 0, 0]));
    png.extend(encoder.finish().unwrap().chunks(chunk_len).flat_map(|data| chunk(b"IDAT", data)));
    png
}

/// Codes `content`, checks that it decodes to the same bytes, and returns the size of the payload.
fn coded_len(content: &[u8]) -> usize {
    let payload = encode(content).unwrap();
    assert!(decode(&payload, content.len()).as_deref() == Ok(content));
    payload.len()
}

#[test]
fn streams_and_photos_shrink_and_come_back() {
    for media in [gzip(&pages(), 1), gzip(&pages(), 9), png(1000), png(1 << 20), PHOTO.to_vec()] {
        let (len, coded_len) = (media.len(), coded_len(&media));
        assert!(coded_len < len * 98 / 100, "{coded_len} of {len}");
    }
}

#[test]
fn any_bytes_come_back() {
    let mixed = [gzip(&pages(), 0), png(1), noise(40_000, 1), PHOTO.to_vec(), png(7)].concat();
    for content in hard_inputs().into_iter().chain([mixed]) {
        coded_len(&content);
    }
}

#[test]
fn damaged_media_come_back_as_they_were() {
    for media in [gzip(&page(1), 6), png(1000), PHOTO.to_vec()] {
        for content in mutations(&media, 60) {
            coded_len(&content);
        }
    }
}

#[test]
fn a_changed_payload_gives_an_error_or_at_most_the_stated_length() {
    let content = [png(1000), PHOTO.to_vec()].concat();
    for payload in mutations(&encode(&content).unwrap(), 150) {
        assert!(decode(&payload, content.len()).ok().is_none_or(|out| out.len() <= content.len()));
    }
}
