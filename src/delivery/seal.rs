//! Checksums for the files of a build whose names hold no hash: entry pages, and scripts such as
//! `sxhc-worker.js`. Without a checksum, an edit or a cut in such a file would go unnoticed.
//!
//! The checksum is a comment at the end of the file. A file that was cut short therefore looks like
//! a file of an older release, which has no checksum, and callers must check its shape instead.

use xxhash_rust::xxh3::xxh3_64;

const DIGITS: usize = 8;

/// How a language opens and closes a comment.
struct Comment(&'static str, &'static str);

const IN_HTML: Comment = Comment("<!--#", "-->");
const IN_SCRIPT: Comment = Comment("/*#", "*/");

/// What the checksum of a file says about it.
#[derive(Debug, PartialEq)]
pub(super) enum Seal<'a> {
    /// The text before the checksum is as the build wrote it. `appended` follows the checksum.
    Holds {
        appended: &'a [u8],
    },
    Broken,
    Absent,
}

/// Adds the checksum to the entry page at `path`. The path counts too, so that an entry page which
/// was copied over another is noticed.
pub(super) fn page(path: &str, mut page: Vec<u8>) -> Vec<u8> {
    page.extend(IN_HTML.with_checksum(path, &page).bytes());
    page
}

/// Adds the checksum to the script that has this file `name`.
pub(super) fn script(name: &str, script: String) -> String {
    let comment = IN_SCRIPT.with_checksum(name, script.as_bytes());
    script + &comment
}

pub(super) fn of_page<'a>(path: &str, page: &'a [u8]) -> Seal<'a> {
    IN_HTML.check(path, page)
}

/// Whether a script with a fixed name is as a build wrote it.
pub(super) fn is_whole_script(name: &str, script: &[u8]) -> bool {
    match IN_SCRIPT.check(name, script) {
        Seal::Holds { appended } => appended.is_empty(),
        Seal::Broken => false,
        // A script of an earlier release has no checksum. But it is one call of a function, so it
        // does not parse if it was cut short.
        Seal::Absent => script.trim_ascii_end().ends_with(b")") && crate::script::parses(script),
    }
}

impl Comment {
    /// Carriage returns do not count, since Git on Windows adds them to the files it checks out.
    fn with_checksum(&self, path: &str, text: &[u8]) -> String {
        let mut counted = path.as_bytes().to_vec();
        counted.extend(text.iter().filter(|&&byte| byte != b'\r'));
        format!("{}{:0DIGITS$x}{}", self.0, xxh3_64(&counted) as u32, self.1)
    }

    fn check<'a>(&self, path: &str, file: &'a [u8]) -> Seal<'a> {
        let is_checksum = |start: &usize| {
            let closing = file.get(start + self.0.len() + DIGITS..);
            closing.is_some_and(|it| it.starts_with(self.1.as_bytes()))
        };
        let Some(start) = memchr::memmem::rfind_iter(file, self.0).find(is_checksum) else {
            return Seal::Absent;
        };
        let (text, rest) = file.split_at(start);
        match rest.strip_prefix(self.with_checksum(path, text).as_bytes()) {
            Some(appended) => Seal::Holds { appended: appended.trim_ascii() },
            None => Seal::Broken,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_whole_only_with_all_of_its_code() {
        let code = "/*sxhcb*/(SITE=>{start(SITE)})(\n{}\n)";
        let sealed = script("a.js", code.into());
        assert!(is_whole_script("a.js", sealed.replace('\n', "\r\n").as_bytes()));
        assert!(!is_whole_script("b.js", sealed.as_bytes()));
        assert!(is_whole_script("a.js", code.as_bytes()));
        assert!(!is_whole_script("a.js", sealed.replace("start", "stop!").as_bytes()));
        assert!(!is_whole_script("a.js", format!("{sealed}stop()").as_bytes()));
        assert!(!is_whole_script("a.js", &sealed.as_bytes()[..code.find('}').unwrap()]));
    }

    #[test]
    fn a_page_is_sealed_for_its_own_path() {
        let sealed = [page("a.html", b"<title>A</title>".into()), b"<p>More\n".into()].concat();
        assert_eq!(of_page("a.html", &sealed), Seal::Holds { appended: b"<p>More" });
        assert_eq!(of_page("b.html", &sealed), Seal::Broken);
        assert_eq!(of_page("a.html", &sealed[..20]), Seal::Absent);
    }
}
