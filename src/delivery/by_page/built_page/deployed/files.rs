//! Fetches the files that a page names, and says why a browser could not use one.

use std::collections::HashMap;
use std::rc::Rc;

use url::Url;

use crate::delivery::by_page::names::{self, FileRole};
use crate::delivery::by_page::stub::NamedFile;
use crate::delivery::seal;
use crate::deployed::client::{Answer, Client};
use crate::deployed::report::{FileKind, Observations};
use crate::host::media_type;

/// How many folders above a page are searched for a file that is not where the page expects it.
const MOST_FOLDERS_SEARCHED: usize = 8;

/// A file, or why it is of no use.
type Fetched = Result<Rc<Answer>, String>;

pub(super) struct FetchedFiles<'a> {
    client: &'a Client,
    /// The shared files, which are fetched only once, as a browser would fetch them.
    shared: HashMap<Url, Fetched>,
}

impl<'a> FetchedFiles<'a> {
    pub(super) fn new(client: &'a Client) -> Self {
        Self { client, shared: HashMap::new() }
    }

    /// Fetches and checks `file`. `url` is the address at which `page` makes a browser look for it.
    pub(super) fn get(
        &mut self,
        page: &Url,
        file: &NamedFile,
        url: &Url,
        seen: &mut Observations,
    ) -> Fetched {
        if let Some(known) = self.shared.get(url) {
            return known.clone();
        }
        let fetched = self.fetch(file, url, seen);
        let fetched = fetched.map_err(|cause| self.wrong_base(page, file, url).unwrap_or(cause));
        if file.is_shared() {
            self.shared.insert(url.clone(), fetched.clone());
        }
        fetched
    }

    fn fetch(&self, file: &NamedFile, url: &Url, seen: &mut Observations) -> Fetched {
        let answer = self.client.get(url).map_err(|failure| failure.to_string())?;
        // Hosts may rewrite a plain copy as they do any page, and visitors seldom fetch one.
        if file.role() == Some(FileRole::Copy) {
            return Ok(Rc::new(answer));
        }
        let kind = if file.is_shared() { FileKind::Shared } else { FileKind::Payload };
        seen.transfer(kind, file.role().is_some(), &answer);
        let sent_as = answer.header("content-type").unwrap_or_default();
        if !is_ours(file, &answer) {
            let is_page = media_type::essence(&sent_as) == "text/html";
            return Err(if is_page {
                "it is missing: the host answers with a page in its place".into()
            } else {
                "it is damaged: the host sends other bytes than the build wrote".into()
            });
        }
        if file.role() != Some(FileRole::ClassicPayload) {
            check_script_type(&answer, &sent_as, seen)?;
        }
        Ok(Rc::new(answer))
    }

    /// Looks for `file` where the page would have found it with the right base URL.
    pub(super) fn wrong_base(&self, page: &Url, file: &NamedFile, tried: &Url) -> Option<String> {
        // A host may serve a folder's page without the closing slash.
        let name = page.path().rsplit('/').next().unwrap_or_default();
        let is_slashless = !name.is_empty() && !crate::paths::is_page(name.as_ref());
        let mut folders = Vec::from_iter(is_slashless.then(|| format!("{}/", page.path())));
        let above = page.path().rmatch_indices('/').map(|(at, _)| page.path()[..=at].to_owned());
        folders.extend(above.take(if file.is_shared() { MOST_FOLDERS_SEARCHED } else { 1 }));

        let own_name = if file.is_shared() { &file.name } else { file.url.rsplit('/').next()? };
        for folder in folders {
            let mut url = page.clone();
            url.set_query(None);
            url.set_path(&format!("{folder}{own_name}"));
            if url != *tried && self.client.get(&url).is_ok_and(|answer| is_ours(file, &answer)) {
                let base = if file.is_shared() { &folder } else { "set to the site's path" };
                let place = url.path();
                return Some(format!(
                    "wrong base: the file lies at {place}; build with --base-url {base}"
                ));
            }
        }
        None
    }
}

/// The URL that a browser requests for `file`. The page's `<base>` does not apply to a stub's URLs.
pub(super) fn url_of(page: &Answer, file: &NamedFile) -> Url {
    page.url.join(&file.url).unwrap_or_else(|_| page.url.clone())
}

fn is_ours(file: &NamedFile, answer: &Answer) -> bool {
    names::is_ours(&file.name, &answer.body)
        && (!names::is_fixed_name(&file.name) || seal::is_whole_script(&file.name, &answer.body))
}

fn check_script_type(
    answer: &Answer,
    sent_as: &str,
    seen: &mut Observations,
) -> Result<(), String> {
    let options = answer.header("x-content-type-options").unwrap_or_default();
    let is_strict = media_type::essence(&options) == "nosniff";
    if !media_type::runs_as_script(sent_as, is_strict) {
        let with = if is_strict { " with nosniff" } else { "" };
        return Err(format!("its Content-Type is {sent_as:?}{with}, so browsers do not run it"));
    }
    if !media_type::runs_as_script(sent_as, true) {
        seen.warn(format!(
            "scripts are sent as {sent_as:?}; browsers will stop running them if the host ever adds X-Content-Type-Options: nosniff"
        ));
    }
    Ok(())
}
