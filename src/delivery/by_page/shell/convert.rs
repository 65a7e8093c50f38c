//! Turns one page into a shell and a payload, and checks that the page can be restored from them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use super::copy::plain_copy;
use super::edits::edited_tag;
use super::files::{self, BASE_FILE, FIRST_TEMPLATE_FILE, HELPER_FILE, READER_FILE};
use super::frame::{self, BARE_BODY_TAG, INERT_END, MARK};
use super::head::{Cuts, earliest_place};
use super::outline::Moves;
use super::read::read;
use super::{classic, links};
use crate::delivery::by_page::conversion::{
    Conversion, Converter, PageToConvert, SharedFile, Splice, WireBytes, spliced,
};
use crate::delivery::by_page::first_tag::is_found_again;
use crate::delivery::by_page::links::LinkedPages;
use crate::delivery::by_page::names::{self, Added, VERSION};
use crate::delivery::by_page::parts::{self, Streams};
use crate::delivery::by_page::scripts;
use crate::delivery::by_page::stub::Stub;
use crate::host::wire::{self, Compression};
use crate::options::{Codec, Fallback, Goal, Payload, Prefetch, Visit};
use crate::page::{Facts, Reason, escape_name};
use crate::payload::site::{Assignment, Model, Reference};
use crate::report::Requests;
use crate::settings::Settings;
use crate::site::train::Trained;

/// A `<body>` tag that is longer than this moves into the payload, and the shell gets a bare
/// `<body>` in its place. A shorter tag is cheaper to leave in the shell, which the host
/// compresses, than to replace with two tags.
const LONG_BODY_TAG: usize = 30;
/// Hints are tags that make the browser request a page's files early. The head's files hold up the
/// first paint, so their hints get this many times the byte budget of the body's hints.
const HEAD_HINT_WEIGHT: usize = 10;

pub(in crate::delivery) struct ShellConverter<'a> {
    settings: &'a Settings,
    prefetch: Prefetch,
    /// `None` for the classic codec.
    model: Option<Model>,
    shared_has_reader: bool,
    /// The files at the site's root. A conversion refers to them by their index in this list.
    shared: Vec<SharedFile>,
    /// The files of these references are the last entries of `shared`, in the same order.
    references: Vec<Reference>,
    /// The reference that was chosen for each page, keyed by the page's path.
    assignments: HashMap<PathBuf, Assignment>,
    /// The pages whose payload is inline whatever the settings say, because the name of a payload
    /// file could change on its way to the host.
    always_inline: HashSet<PathBuf>,
}

/// The tags and files of a stub that depend on the codec.
struct Carrier {
    first_tag: String,
    /// Tags that are put into the stub's opening only to make the browser request their files
    /// early.
    hints: String,
    last_tags: String,
    payload: Option<Added>,
    inline_bytes: usize,
    shared: Vec<usize>,
}

fn cut(settings: &Settings, page: &[u8], facts: &Facts) -> Option<Cuts> {
    // A host such as Cloudflare, with Rocket Loader, delays the scripts that it finds in the shell.
    // It cannot see the scripts in the payload, so the head's scripts would run after the body's.
    // On such a host the head goes into the payload too.
    let host_delays_scripts = !settings.script_attribute().is_empty();
    let moves = Moves {
        head: settings.goal == Goal::Storage || host_delays_scripts,
        // The classic codec's loader is repeated in every page, so it is kept small and has no code
        // to put comments back before `<head>`.
        comments: settings.codec == Codec::Site,
        body_tag_over: match settings.goal {
            _ if settings.codec == Codec::Classic => None,
            Goal::Traffic => Some(LONG_BODY_TAG),
            Goal::Storage => Some(BARE_BODY_TAG.len()),
        },
    };
    Cuts::of(page, facts, moves)
}

/// The text that a page's payload holds, which is also what a model is trained on.
pub(super) fn payload_text(settings: &Settings, page: &[u8], facts: &Facts) -> Vec<u8> {
    cut(settings, page, facts).map(|cuts| text_of(page, &cuts)).unwrap_or_default()
}

fn text_of(page: &[u8], cuts: &Cuts) -> Vec<u8> {
    frame::join_payload(&page[cuts.head.clone()], &page[cuts.body.clone()])
}

impl<'a> ShellConverter<'a> {
    pub(in crate::delivery) fn new(
        settings: &'a Settings,
        prefetch: Prefetch,
        trained: Option<Trained>,
    ) -> Self {
        Self {
            settings,
            prefetch,
            shared: files::shared_files(trained.as_ref(), links::are_wanted(settings, prefetch)),
            shared_has_reader: trained.as_ref().is_some_and(|trained| trained.has_reader),
            model: trained.map(|trained| trained.model),
            references: Vec::new(),
            assignments: HashMap::new(),
            always_inline: HashSet::new(),
        }
    }

    pub(super) fn keep_inline(&mut self, pages: HashSet<PathBuf>) {
        self.always_inline = pages;
    }

    pub(super) fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    pub(super) fn use_references(
        &mut self,
        references: Vec<Reference>,
        assignments: HashMap<PathBuf, Assignment>,
    ) {
        self.shared.extend(references.iter().map(files::reference_file));
        self.references = references;
        self.assignments = assignments;
    }

    /// The index of the template that an existing shell loads. Returns `Some(None)` if the shell
    /// loads no template, and `None` if its shared file or template does not belong to this build.
    pub(super) fn template_of(&self, stub: &Stub) -> Option<Option<usize>> {
        let mut names = stub.shared_streams().map(|file| &file.name);
        if *names.next()? != self.shared.get(BASE_FILE)?.file.name {
            return None;
        }
        let Some(name) = names.next() else { return Some(None) };
        self.shared[FIRST_TEMPLATE_FILE..].iter().position(|it| it.file.name == *name).map(Some)
    }

    /// Builds the stub and the payload for a page. `text` is what the `cuts` take out of the page.
    fn conversion(
        &self,
        page: &PageToConvert,
        cuts: Cuts,
        text: &[u8],
    ) -> Result<Conversion, Reason> {
        let needs_reader = page.reads_pages && !self.shared_has_reader;
        self.check_policy(page.facts, needs_reader)?;
        // A `<meta>` that withholds the referrer would take effect too late: WebKit preloads the
        // images in markup from `document.write` at once, before it has read that tag.
        if cuts.has_late_referrer && !self.settings.allows(Reason::LateReferrer) {
            return Err(Reason::LateReferrer);
        }
        let mut carrier = match &self.model {
            Some(model) => self.site_carrier(page, &cuts, model, text)?,
            None => self.classic_carrier(page, &cuts, text)?,
        };
        if needs_reader {
            carrier.first_tag.insert_str(0, &self.shared_tag(page, READER_FILE, ""));
            carrier.shared.insert(0, READER_FILE);
        }
        let copy = (self.settings.fallback == Fallback::Copy).then(|| plain_copy(page));
        let copy_url = copy.as_ref().map(|copy| url_beside(page, copy));

        let hint_budget = self.hint_budget(page, &cuts);
        let encoding = &page.bytes[cuts.encoding.clone().unwrap_or_default()];
        let repeated = cuts.repeated.iter().flat_map(|tag| &page.bytes[tag.clone()]);
        let repeated: Vec<u8> = repeated.copied().collect();
        let head_hints = cuts.head_hints.affordable(hint_budget.saturating_mul(HEAD_HINT_WEIGHT));
        let hints = carrier.hints + &head_hints;
        let opening = [
            carrier.first_tag.as_bytes(),
            encoding,
            hints.as_bytes(),
            &repeated,
            MARK.as_bytes(),
            b"\n",
        ];
        let opening = opening.concat();
        let closing = format!(
            "{}\n{MARK}{}{}\n{INERT_END}{}",
            if cuts.moves_body_tag { BARE_BODY_TAG } else { "" },
            page.facts.hints.affordable(hint_budget),
            frame::notice(self.shared.get(BASE_FILE).map(|it| &*it.file.name), copy_url.as_deref()),
            carrier.last_tags
        );
        Ok(Conversion {
            stub_bytes: opening.len() - encoding.len() - repeated.len() + closing.len()
                - carrier.inline_bytes,
            inline_bytes: carrier.inline_bytes,
            splices: vec![
                Splice { span: cuts.head, text: opening },
                Splice { span: cuts.body, text: closing.into_bytes() },
            ],
            payload: carrier.payload,
            copy,
            shared: carrier.shared,
        })
    }

    fn is_inline(&self) -> bool {
        self.settings.payload == Payload::Inline
    }

    /// Whether the user wants the smallest possible site. Optional hints are then left out, because
    /// they spend bytes to save time.
    fn saves_every_byte(&self) -> bool {
        self.settings.goal == Goal::Storage || self.settings.visit == Visit::All
    }

    /// An estimate of the page's compressed size, of which its hints may take a small share. It is
    /// 0 if the page should get only the hints that it cannot do without.
    fn hint_budget(&self, page: &PageToConvert, cuts: &Cuts) -> usize {
        if self.saves_every_byte() || cuts.has_base {
            return 0;
        }
        page.wire_bytes.min(cuts.body.len() / 4)
    }

    fn check_policy(&self, facts: &Facts, needs_reader: bool) -> Result<(), Reason> {
        if self.model.is_none() {
            classic::check_policy(facts, self.is_inline())?;
        }
        let loads_scripts = needs_reader || self.model.is_some();
        if !facts.allowed.writing || loads_scripts && !facts.allowed.own_scripts {
            return Err(Reason::Csp);
        }
        Ok(())
    }

    /// The offset in the page at which the first part of the body ends, or `None` if the page is
    /// not cut in two.
    fn first_part_end(&self, page: &PageToConvert, cuts: &Cuts) -> Option<usize> {
        // The page's `<base>` would be in force when the browser reaches the second part's tag, and
        // would send its relative URL to the wrong place.
        if self.settings.goal == Goal::Storage || cuts.has_base {
            return None;
        }
        parts::find_cut(&page.bytes[cuts.body.clone()]).map(|at| cuts.body.start + at)
    }

    /// Returns the page's streams, and the indices of the template and reference that a decoder
    /// must read after the shared file and before those streams.
    ///
    /// `cut` is the offset in `text` at which a long page is cut in two. A cut page never has a
    /// reference, because only `--goal storage` uses references, and that goal cuts no pages.
    fn encode(
        &self,
        page: &PageToConvert,
        model: &Model,
        text: &[u8],
        cut: Option<usize>,
    ) -> Result<(Streams, Vec<usize>), Reason> {
        let assignment = self.assignments.get(page.path).cloned().unwrap_or_default();
        let reference = assignment.reference.map(|index| &self.references[index]);
        let template = match reference {
            Some(reference) => reference.template,
            None => model.coder_for(text).0,
        };
        let coder = model.coder(template);
        let mut files = Vec::from_iter(template.map(|index| FIRST_TEMPLATE_FILE + index));
        if let Some(cut) = cut {
            return Ok((parts::encode(coder, text, cut)?, files));
        }
        let before = reference.map(|reference| reference.stream.as_bytes());
        let last = match assignment.stream {
            Some(stream) => parts::checked(coder, before, stream, text)?,
            None => parts::encode_checked(coder, before, text)?,
        };
        let first_reference_file = self.shared.len() - self.references.len();
        files.extend(assignment.reference.map(|index| first_reference_file + index));
        Ok((Streams { first: None, last }, files))
    }

    fn site_carrier(
        &self,
        page: &PageToConvert,
        cuts: &Cuts,
        model: &Model,
        text: &[u8],
    ) -> Result<Carrier, Reason> {
        let first_part_end = self.first_part_end(page, cuts);
        let cut = first_part_end.map(|end| text.len() - (cuts.body.end - end));
        let (Streams { first, last }, later_files) = self.encode(page, model, text, cut)?;
        let mut early_tags: String =
            later_files.iter().map(|&file| self.shared_tag(page, file, "")).collect();
        let mut carrier = Carrier {
            first_tag: self.shared_tag(page, BASE_FILE, ""),
            hints: String::new(),
            last_tags: early_tags.clone(),
            payload: None,
            inline_bytes: 0,
            shared: [&[BASE_FILE], &later_files[..], &[HELPER_FILE]].concat(),
        };
        let mut for_loader =
            waiting_attribute(page, cuts, 0..first_part_end.unwrap_or(cuts.body.end));
        if cuts.early_comment_bytes > 0 {
            for_loader += &format!(" data-c={}", cuts.early_comment_bytes);
        }
        // The first part is always inline, so that it shows without a second round trip.
        if let Some((stream, end)) = first.zip(first_part_end) {
            self.add_inline(page, &stream, &format!("{for_loader} data-more"), &mut carrier);
            for_loader = waiting_attribute(page, cuts, end..cuts.body.end);
        }
        if self.is_inline() || self.always_inline.contains(page.path) {
            self.add_inline(page, &last, &for_loader, &mut carrier);
        } else {
            let key = names::key_for(last.as_bytes());
            let script = scripts::call(&last, &format!("\"{key}\""));
            let payload = Added { name: names::payload_name(page.path), bytes: script.into() };
            let url = url_beside(page, &payload);
            // The second part of a long page is not requested early, because it would compete for
            // the network with the files that the first paint needs.
            if cut.is_none() {
                early_tags += &self.script_tag(&url, "");
            }
            carrier.last_tags += &self.script_tag(&url, &format!("{for_loader} data-k={key}"));
            carrier.payload = Some(payload);
        }
        let is_hinted = cuts.hides_closing && !self.saves_every_byte();
        if is_hinted {
            carrier.hints = early_tags;
        }
        // The loader needs the helper's URL. If the helper's tag carries an inline stream, the
        // loader takes the URL from that tag. Otherwise it finds the URL among these hints.
        if is_hinted || carrier.inline_bytes == 0 {
            carrier.hints += &self.shared_tag(page, HELPER_FILE, "");
        }
        Ok(carrier)
    }

    fn add_inline(
        &self,
        page: &PageToConvert,
        stream: &str,
        for_loader: &str,
        carrier: &mut Carrier,
    ) {
        let attributes = format!("{for_loader} data-p=\"{stream}\"");
        carrier.last_tags += &self.shared_tag(page, HELPER_FILE, &attributes);
        carrier.inline_bytes += stream.len();
    }

    fn classic_carrier(
        &self,
        page: &PageToConvert,
        cuts: &Cuts,
        text: &[u8],
    ) -> Result<Carrier, Reason> {
        let payload = classic::payload(text)?;
        let for_host = self.settings.script_attribute();
        let attributes = format!("{for_host}{}", waiting_attribute(page, cuts, 0..cuts.body.end));
        let url = url_beside(page, &payload);
        Ok(Carrier {
            first_tag: classic::first_tag(for_host),
            hints: String::new(),
            last_tags: classic::last_tag(&attributes, &url, &payload.bytes, self.is_inline()),
            inline_bytes: if self.is_inline() { payload.bytes.len() } else { 0 },
            payload: (!self.is_inline()).then_some(payload),
            shared: Vec::new(),
        })
    }

    fn script_tag(&self, url: &str, attributes: &str) -> String {
        format!("<script{} src={url}{attributes}></script>", self.settings.script_attribute())
    }

    fn shared_tag(&self, page: &PageToConvert, file: usize, attributes: &str) -> String {
        let url = format!("{}{}", page.addresses.root, self.shared[file].file.name);
        self.script_tag(&url, attributes)
    }
}

impl Converter for ShellConverter<'_> {
    fn shared(&self) -> &[SharedFile] {
        &self.shared
    }

    fn convert(&self, page: &PageToConvert) -> Result<(Conversion, Vec<u8>), Reason> {
        let cuts = cut(self.settings, page.bytes, page.facts).ok_or(Reason::NoBodyTag)?;
        let text = text_of(page.bytes, &cuts);
        let conversion = self.conversion(page, cuts, &text)?;
        let shell = spliced(page.bytes, &conversion.splices);
        check_stub(page.bytes, &conversion.splices, &shell, &text)?;
        Ok((conversion, shell))
    }

    fn wire_bytes(&self, shell: &[u8], conversion: &Conversion) -> WireBytes {
        let compression = self.settings.compression;
        // Hosts choose what to compress by media type, and they know no type for `.gshc`.
        let is_compressed = self.model.is_some() || !self.settings.precompress.is_empty();
        let for_payload = if is_compressed { compression } else { Compression::None };
        let payload =
            conversion.payload.as_ref().map_or(0, |it| wire::size(for_payload, &it.bytes));
        let count = 1 + u8::from(conversion.payload.is_some());
        let requests = Requests { as_first_page: count, as_later_page: count };
        WireBytes { page: wire::size(compression, shell) + payload, first_page: None, requests }
    }

    fn file_from_links(&self, site: &LinkedPages) -> Option<SharedFile> {
        let is_wanted = links::are_wanted(self.settings, self.prefetch);
        is_wanted.then(|| links::file(self.settings, self.prefetch, site, &self.always_inline))
    }

    fn add_reader(&self, page: &PageToConvert) -> Option<Conversion> {
        let tag = self.shared_tag(page, READER_FILE, "");
        let at = earliest_place(page.bytes, page.facts);
        page.facts.allowed.own_scripts.then(|| Conversion::of_one_tag(tag, at, READER_FILE))
    }
}

/// Checks that `restore` would rebuild `page` exactly from `shell` and the payload's `text`.
fn check_stub(page: &[u8], splices: &[Splice], shell: &[u8], text: &[u8]) -> Result<(), Reason> {
    let start = splices.first().map_or(0, |opening| opening.span.start);
    let Ok(Some(stub)) = read(shell, start, VERSION) else { return Err(Reason::FailedCheck) };
    let restored = spliced(shell, &frame::splices_back(shell, &stub, text));
    let is_whole = restored == page
        && is_found_again(page, splices, shell, &stub)
        && edited_tag(shell, &stub, page).is_none();
    if is_whole { Ok(()) } else { Err(Reason::FailedCheck) }
}

fn url_beside(page: &PageToConvert, file: &Added) -> String {
    format!("{}{}", page.addresses.folder, escape_name(file.name.as_ref()))
}

/// The `data-w` attribute for the script that writes this `part` of the page. See
/// [`frame::waiting_attribute`].
fn waiting_attribute(page: &PageToConvert, cuts: &Cuts, part: Range<usize>) -> String {
    let written = part.start.max(cuts.head.start + cuts.early_comment_bytes)..part.end;
    let waiting = page.facts.waiting_scripts.iter().filter(|place| written.contains(*place));
    let places: Vec<_> = waiting.map(|place| place - written.start).collect();
    let body_start = cuts.body.start.saturating_sub(written.start);
    frame::waiting_attribute(&page.bytes[written], &places, body_start)
}
