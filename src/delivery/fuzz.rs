//! Entry points of the fuzz targets for pages, payloads and models.

use std::sync::LazyLock;

use super::by_page::built_page::recognise::recognise;
use super::by_page::built_page::unpack::Unpacker;
use super::by_page::conversion::{Converter, PageToConvert};
use super::by_page::shell::ShellConverter;
use super::by_page::stub::NamedFile;
use super::by_page::worker::WorkerConverter;
use crate::options::{Fallback, Goal, Options, Prefetch};
use crate::page::{self, Addresses};
use crate::payload::classic;
use crate::payload::site::{Model, Primed, Sample, train};
use crate::settings::Settings;
use crate::site::train::Trained;

static MODEL: LazyLock<Model> = LazyLock::new(model);

static SETTINGS: LazyLock<[Settings; 2]> = LazyLock::new(|| {
    [Goal::Traffic, Goal::Storage].map(|goal| {
        Settings::new(&Options { fallback: Fallback::Copy, ..Options::for_goal(goal) }).unwrap()
    })
});

static CONVERTERS: LazyLock<[Box<dyn Converter>; 3]> = LazyLock::new(|| {
    let shells = |settings| {
        let trained = Trained { model: model(), has_reader: false, guards: Default::default() };
        Box::new(ShellConverter::new(settings, Prefetch::Press, Some(trained)))
    };
    let [traffic, storage] = &*SETTINGS;
    let worker = WorkerConverter::new(traffic, Prefetch::Press, model());
    [shells(traffic), shells(storage), Box::new(worker)]
});

fn model() -> Model {
    let pages: [&[u8]; 2] = [
        include_bytes!("../../tests/cases/whitespace.html"),
        include_bytes!("../../tests/cases/script-order.html"),
    ];
    train(&Sample::of(&[pages[0], pages[1], pages[0], pages[1]])).unwrap()
}

/// Converts any bytes as a page. The result must be recognised, and must unpack to those bytes.
pub fn page_splitter(data: &[u8]) {
    page::style_sheet::loads(&String::from_utf8_lossy(data));
    if !matches!(recognise(data), Ok(None)) {
        return;
    }
    let Ok(facts) = page::scan(data, &Default::default()) else { return };
    let path = std::path::Path::new("a.html");
    let urls = facts.references.links.iter().map(|link| link.url.as_str());
    page::link_target::targets(&facts.references.base(path), urls);
    let addresses = Addresses::of(path, None);
    let page = PageToConvert {
        path,
        bytes: data,
        facts: &facts,
        addresses,
        reads_pages: true,
        wire_bytes: 1 << 20,
    };
    for converter in &*CONVERTERS {
        let Ok((conversion, shell)) = converter.convert(&page) else { continue };
        let stub = recognise(&shell).unwrap().unwrap();
        let read = |named: &NamedFile| {
            let shared = converter.shared().iter().map(|shared| &shared.file);
            let file = shared.chain(conversion.files()).find(|file| file.name == named.name);
            file.map(|file| file.bytes.clone()).ok_or(())
        };
        static UNPACKER: LazyLock<Unpacker> = LazyLock::new(Unpacker::default);
        assert_eq!(UNPACKER.original(&shell, &stub, &read).ok().unwrap(), data);
        assert!(UNPACKER.check_payload(path, &shell, &stub, &read).is_ok());
        let _ = UNPACKER.check_payload(path, &shell, &stub, &|_| Ok::<_, ()>(data.to_vec()));
    }
}

/// Any bytes round-trip as a body, and are read or refused as a payload.
pub fn classic_payload(data: &[u8]) {
    let _ = classic::decode(data);
    if let Some(payload) = classic::encode(data) {
        assert_eq!(classic::decode(&payload).unwrap(), data);
    }
}

/// Any bytes round-trip as a body, and are read or refused as a stream.
pub fn site_payload(data: &[u8]) {
    let stream = MODEL.base.encode_page(data).unwrap();
    assert_eq!(MODEL.base.decode_page(stream.as_bytes()).unwrap(), data);
    let digits: Vec<u8> = data.iter().map(|byte| byte & 127).collect();
    let _ = MODEL.base.decode_page(&digits);
    let _ = Primed::from_base(&digits);
}

/// A model that loads must also work.
pub fn model_file(data: &[u8]) {
    if let Ok(trained) = crate::site::train::model_file::parse(data) {
        let coder = trained.model.coder_for(data).1;
        if let Ok(stream) = coder.encode_page(data) {
            let _ = coder.decode_page(stream.as_bytes());
        }
    }
}

/// Any answer of a host to `verify URL` is read or refused.
#[cfg(feature = "cli")]
pub fn host_answer(data: &[u8]) {
    crate::deployed::fuzz::check_answer(data, super::page_checks);
}
