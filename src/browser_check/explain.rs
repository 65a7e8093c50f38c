//! Finds the likely cause of a difference, and the flag that mends it.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::browser::Request;
use super::reading::{Reading, failed_requests, shortened};
use super::sides::{Place, Side, Sides};

#[derive(Default)]
pub(super) struct Explanation {
    pub(super) cause: Option<String>,
    pub(super) advice: Option<String>,
}

/// The last readings of a step that differs.
struct Case<'a> {
    sides: &'a Sides,
    original: &'a Reading,
    converted: &'a Reading,
}

/// Where more files than these are not loaded, the advice is to exclude the page instead.
const MOST_EXCLUDED: usize = 10;

const SINGLE_FILE_ADVICE: &str = "Publish this site as a folder, with `sxhc build`. \
     If the file came from an older sxhc, first try making it again.";

/// `page` is the page at which the visit began.
pub(super) fn explain(
    sides: &Sides,
    page: &str,
    original: &Reading,
    converted: &Reading,
) -> Explanation {
    let case = Case { sides, original, converted };
    let clues = [
        Case::own_notice,
        Case::missing_fallback_page,
        Case::stray_request,
        Case::other_encoding,
        Case::new_error,
        Case::other_address,
        Case::console_message,
        Case::file_never_asked_for,
    ];
    let mut found = clues.iter().find_map(|clue| clue(&case)).unwrap_or_default();
    found.advice.get_or_insert_with(|| match sides.converted_folder {
        Some(_) => exclude([case.shown_page().unwrap_or(page.into())], "the page as it is"),
        None => SINGLE_FILE_ADVICE.into(),
    });
    found
}

impl Case<'_> {
    fn is_single_file(&self) -> bool {
        self.sides.converted_folder.is_none()
    }

    /// The file of the page that the original shows.
    fn shown_page(&self) -> Option<String> {
        self.file_at(&self.original.address, &self.sides.original)
    }

    /// The original's file that an address of either side names.
    fn file_at(&self, address: &str, side: &Side) -> Option<String> {
        let Place::Inside(path) = side.place_of(address) else { return None };
        let spellings = [path.clone(), format!("{path}index.html"), format!("{path}.html")];
        let is_file =
            |it: &String| !it.starts_with('/') && self.sides.original_folder.join(it).is_file();
        spellings.into_iter().find(is_file)
    }

    fn own_notice(&self) -> Option<Explanation> {
        let words = Vec::from_iter(self.converted.notice.split_whitespace());
        caused_by(format!("The single file says: {}", words.join(" ")))
            .filter(|_| !words.is_empty())
    }

    fn missing_fallback_page(&self) -> Option<Explanation> {
        self.sides.single_file.as_ref().filter(|file| file.not_found.is_none())?;
        let address = self.sides.original.name_of(&self.original.address)?;
        let has_error_page = self.sides.original_folder.join("404.html").is_file();
        self.shown_page().is_none().then(|| Explanation {
            cause: Some(format!(
                "The site has no file for {address}, and relies on a page that answers for it."
            )),
            advice: Some(format!(
                "Make the file with --not-found {}.",
                if has_error_page { "404.html" } else { "index.html" }
            )),
        })
    }

    fn stray_request(&self) -> Option<Explanation> {
        let known = failed_requests(&self.sides.original, &self.original.events);
        let mut stray = failed_requests(&self.sides.converted, &self.converted.events);
        stray.retain(|path, _| !known.contains_key(path));
        let (path, request) = stray.first_key_value()?;
        let asked = format!("{} asked for {path}", self.maker_of(request, path));
        let is_in = |folder: &PathBuf| folder.join(path).is_file();
        let (cause, advice) = match &self.sides.converted_folder {
            None => (format!("{asked} in a way that the single file does not catch."), None),
            Some(folder) if is_in(folder) => (
                format!("{asked}, which is there, but the browser refused it."),
                self.exclude_needed_files(),
            ),
            Some(_) if is_in(&self.sides.original_folder) => {
                let cause =
                    "That file is packed, and the request did not go through the service worker.";
                (format!("{asked}. {cause}"), self.exclude_needed_files())
            }
            Some(_) => {
                let advice = "Check that --base-url and --host are the same here as for the build.";
                (format!("{asked}, which the built site does not have."), Some(advice.into()))
            }
        };
        Some(Explanation { cause: Some(cause), advice })
    }

    /// In a single file, scripts have no addresses, so the original's request names the script.
    fn maker_of(&self, request: &Request, path: &str) -> String {
        let name = |side: &Side, request: &Request| side.name_of(request.made_by.as_ref()?);
        let place = Place::Inside(path.to_owned());
        let mut twins = self.original.events.requests.iter();
        let twin = twins.find(|it| self.sides.original.place_of(&it.url) == place);
        let maker = twin.and_then(|twin| name(&self.sides.original, twin));
        let maker = maker.or_else(|| name(&self.sides.converted, request));
        maker.filter(|name| name != "/").unwrap_or("The page".into())
    }

    /// The files that the original loads and the converted page does not get. A single file answers
    /// requests itself, so the browser does not report them, and this list stays empty.
    fn files_not_loaded(&self) -> BTreeSet<String> {
        let loaded = |side: &Side, reading: &Reading| {
            let answered =
                reading.events.requests.iter().filter(|it| it.has_succeeded && it.kind != "Other");
            BTreeSet::from_iter(answered.filter_map(|request| self.file_at(&request.url, side)))
        };
        if self.is_single_file() {
            return BTreeSet::new();
        }
        &loaded(&self.sides.original, self.original)
            - &loaded(&self.sides.converted, self.converted)
    }

    /// The advice to leave alone the files that were not loaded, and the frames that may need them.
    fn exclude_needed_files(&self) -> Option<String> {
        let documents = self.original.events.requests.iter().filter(|it| it.kind == "Document");
        let mut files = self.files_not_loaded();
        let pages = documents.filter_map(|it| self.file_at(&it.url, &self.sides.original));
        files.extend(pages.filter(|page| Some(page) != self.shown_page().as_ref()));
        (1..=MOST_EXCLUDED)
            .contains(&files.len())
            .then(|| exclude(files, "these files as they are"))
    }

    fn other_encoding(&self) -> Option<Explanation> {
        let (was, is) = (&self.original.encoding, &self.converted.encoding);
        // A single file is always UTF-8, whatever its pages were.
        (was != is && !is.is_empty() && !self.is_single_file()).then(|| Explanation {
            cause: Some(format!("The browser reads the page as {is}, and the original as {was}.")),
            advice: Some(
                "Build with the same --host as this check, or give the page a <meta charset>."
                    .into(),
            ),
        })
    }

    fn new_error(&self) -> Option<Explanation> {
        let is_known =
            |message| self.original.events.errors.iter().any(|(known, _)| known == message);
        let (message, script) =
            self.converted.events.errors.iter().find(|(it, _)| !is_known(it))?;
        let script = self.sides.converted.name_of(script).filter(|name| name != "/");
        let script = script.unwrap_or("A script".into());
        caused_by(format!("{script} stops with an error: {}", shortened(message)))
    }

    fn other_address(&self) -> Option<Explanation> {
        let was = self.sides.original.name_of(&self.original.address)?;
        let shown = self.converted.unreachable.as_ref().unwrap_or(&self.converted.address);
        let is = self.sides.converted.name_of(shown).filter(|is| *is != was)?;
        let console = self.console_message().and_then(|it| it.cause).map(|it| format!(" {it}"));
        caused_by(format!(
            "The page is at {is}, and the original at {was}.{}",
            console.unwrap_or_default()
        ))
    }

    fn console_message(&self) -> Option<Explanation> {
        let message =
            self.converted.events.console.difference(&self.original.events.console).next()?;
        caused_by(format!("Only the converted page logs this error: {}", shortened(message)))
    }

    fn file_never_asked_for(&self) -> Option<Explanation> {
        let path = self.files_not_loaded().pop_first()?;
        Some(Explanation {
            cause: Some(format!("The original loads {path}, and the converted page does not.")),
            advice: self.exclude_needed_files(),
        })
    }
}

fn caused_by(cause: String) -> Option<Explanation> {
    Some(Explanation { cause: Some(cause), advice: None })
}

/// The advice to leave files as they are, with flags that can be pasted into a shell.
fn exclude(files: impl IntoIterator<Item = String>, what: &str) -> String {
    let flag = |file: String| {
        let glob = globset::escape(&file);
        let is_plain = glob.chars().all(|it| it.is_alphanumeric() || "/._-".contains(it));
        match is_plain && !glob.starts_with('-') {
            true => format!("--exclude {glob}"),
            false => format!("--exclude='{}'", glob.replace('\'', r"'\''")),
        }
    };
    format!("To leave {what}, build with {}", Vec::from_iter(files.into_iter().map(flag)).join(" "))
}
