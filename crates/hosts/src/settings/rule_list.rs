//! A list of rules that can find the rules for a path without trying every one.
//!
//! A site may have a rule for each of its pages. Trying all rules on all pages would then take
//! minutes. So each rule is filed under one piece of text that its paths must contain, and a single
//! search of the path finds the few rules that are worth trying.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use aho_corasick::AhoCorasick;

use super::pattern::{Pattern, percent_decoded};

/// A list of up to this many rules gets no index, and all its rules are tried.
const FEW: usize = 8;

pub(super) trait HasPatterns {
    /// The patterns that must all match for the rule to apply. A pattern may be tried on the whole
    /// path or on a part of it.
    fn patterns(&self) -> impl Iterator<Item = &Pattern>;
}

pub(super) struct RuleList<T> {
    rules: Vec<T>,
    /// The index is built at the first search.
    index: OnceLock<Option<TextIndex>>,
}

struct TextIndex {
    searcher: AhoCorasick,
    /// For each text of the searcher, the numbers of the rules that are filed under it.
    filed: Vec<Vec<usize>>,
    /// The numbers of the rules whose patterns require no fixed text. They are tried on every path.
    unfiled: Vec<usize>,
}

impl<T> Default for RuleList<T> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<T> FromIterator<T> for RuleList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(rules: I) -> Self {
        Self { rules: rules.into_iter().collect(), index: OnceLock::new() }
    }
}

impl<T: HasPatterns> RuleList<T> {
    pub(super) fn all(&self) -> &[T] {
        &self.rules
    }

    pub(super) fn all_mut(&mut self) -> &mut Vec<T> {
        self.index.take();
        &mut self.rules
    }

    pub(super) fn push(&mut self, rule: T) {
        self.all_mut().push(rule);
    }

    /// The rules that may cover any of `paths`, in order and with their numbers.
    pub(super) fn candidates(
        &self,
        paths: &[&str],
    ) -> impl Iterator<Item = (usize, &T)> + use<'_, T> {
        let numbers = match self.index.get_or_init(|| TextIndex::of(&self.rules)) {
            Some(index) => index.search(paths),
            None => (0..self.rules.len()).collect(),
        };
        numbers.into_iter().map(|number| (number, &self.rules[number]))
    }
}

impl TextIndex {
    fn of(rules: &[impl HasPatterns]) -> Option<Self> {
        if rules.len() <= FEW {
            return None;
        }
        let texts_of_rules: Vec<Vec<String>> = rules
            .iter()
            .map(|rule| rule.patterns().flat_map(Pattern::required_texts))
            .map(|texts| texts.map(|text| in_lower_case(text)).collect())
            .collect();
        let mut counts = BTreeMap::<&str, usize>::new();
        for text in texts_of_rules.iter().flatten() {
            *counts.entry(text).or_default() += 1;
        }

        let mut filed = BTreeMap::<&str, Vec<usize>>::new();
        let mut unfiled = Vec::new();
        for (number, texts) in texts_of_rules.iter().enumerate() {
            // We file a rule under its rarest text, and not its longest. In
            // `/documentation/:language/page-17`, it is the short text that tells the rules apart.
            match texts.iter().min_by_key(|text| (counts[text.as_str()], usize::MAX - text.len())) {
                Some(rarest) => filed.entry(rarest).or_default().push(number),
                None => unfiled.push(number),
            }
        }
        let searcher = AhoCorasick::new(filed.keys()).ok()?;
        Some(Self { searcher, filed: filed.into_values().collect(), unfiled })
    }

    fn search(&self, paths: &[&str]) -> Vec<usize> {
        let mut texts = Vec::new();
        for &path in paths {
            let decoded = path.contains('%').then(|| percent_decoded(path));
            for form in [Some(path), decoded.as_deref()].into_iter().flatten() {
                let form = in_lower_case(form);
                texts.extend(self.searcher.find_overlapping_iter(&form).map(|it| it.pattern()));
            }
        }
        texts.sort_unstable();
        texts.dedup();
        let filed = texts.iter().flat_map(|text| &self.filed[text.as_usize()]);
        let mut numbers: Vec<_> = filed.chain(&self.unfiled).copied().collect();
        numbers.sort_unstable();
        numbers
    }
}

/// Converts `text` to lower case letter by letter, so that a substring is still a substring
/// afterwards. Going through upper case first gives Greek's two lower-case sigmas the same form.
fn in_lower_case(text: &str) -> String {
    text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    struct OnePattern(Pattern);

    impl HasPatterns for OnePattern {
        fn patterns(&self) -> impl Iterator<Item = &Pattern> {
            [&self.0].into_iter()
        }
    }

    #[test]
    fn only_the_rules_that_could_match_are_tried() {
        let of_pages = (0..3000).map(|n| format!("/documentation/:language/Café-{n}.html"));
        let sources = of_pages.chain(["/*".to_owned()]);
        let list: RuleList<_> = sources.map(|it| OnePattern(Pattern::netlify(&it))).collect();
        let found = list.candidates(&["/documentation/en/caf%C3%89-17.html"]);
        assert_eq!(found.map(|(number, _)| number).collect::<Vec<_>>(), [17, 3000]);
    }
}
