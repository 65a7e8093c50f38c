//! Groups the files that resemble each other, whatever their kind and wherever they lie: the
//! versions of a script, a page and its source, a post and its feed.

use rustc_hash::FxHashSet;
use sxhc_common::template::{Relative, RelativeRules, find_relatives};

use super::class::FileClass;
use super::scan::InputFile;

const RULES: RelativeRules = RelativeRules { cost: 2, least_saving_divisor: 24 };
/// A file is a near copy if less than this percentage of it is new to its family. A file with more
/// new content gains more from the back end's model than from repeats. The limit for pages is
/// lower, because the model has already learned their markup from all the other pages.
const MOST_NEW_PERCENT: usize = 55;
const MOST_NEW_PERCENT_OF_PAGE: usize = 15;

/// A file of a family.
#[derive(Clone, Copy)]
pub(super) struct FamilyMember {
    pub(super) file: usize,
    /// Whether it mostly repeats the members before it.
    pub(super) is_near_copy: bool,
    /// An estimate of how many of its bytes are left once the repeats are taken out.
    pub(super) new_bytes: u64,
}

pub(super) struct Family {
    pub(super) class: FileClass,
    pub(super) members: Vec<FamilyMember>,
}

impl Family {
    pub(super) fn of_one(files: &[InputFile], file: usize) -> Self {
        let member = FamilyMember { file, is_near_copy: false, new_bytes: files[file].size };
        Self { class: files[file].class, members: vec![member] }
    }

    fn new(files: &[InputFile], numbers: &[usize]) -> Self {
        let mut seen = FxHashSet::default();
        let member = |&file: &usize| {
            let (prints, size) = (files[file].profile.prints.values(), files[file].size);
            let new = prints.iter().filter(|&&print| seen.insert(print)).count();
            let is_page = files[file].class == FileClass::Page;
            let most_new = if is_page { MOST_NEW_PERCENT_OF_PAGE } else { MOST_NEW_PERCENT };
            let is_near_copy = 100 * new < most_new * prints.len();
            let new_bytes =
                if is_near_copy { size * new as u64 / prints.len() as u64 } else { size };
            FamilyMember { file, is_near_copy, new_bytes }
        };
        let members = numbers.iter().map(member).collect();
        let largest = numbers.iter().map(|&file| &files[file]).max_by_key(|file| file.size);
        let class = match largest.map_or(FileClass::Text, |file| file.class) {
            // A feed repeats the text of posts, and Millau would store the feed apart from them.
            FileClass::Xml if numbers.iter().any(|&file| files[file].class != FileClass::Xml) => {
                FileClass::Text
            }
            class => class,
        };
        Self { class, members }
    }
}

/// Groups the files of `order` into families. The families, and the files within each family, keep
/// that order.
pub(super) fn families(files: &[InputFile], order: &[usize]) -> Vec<Family> {
    let relatives: Vec<_> =
        order.iter().map(|&file| Relative::new(&files[file].profile.prints)).collect();
    let references = find_relatives(&relatives, RULES);
    let mut numbers_by_root = vec![None; order.len()];
    let mut families: Vec<Vec<usize>> = Vec::new();
    for (place, &file) in order.iter().enumerate() {
        let root = std::iter::successors(Some(place), |&at| references[at]).last().unwrap_or(place);
        let number = *numbers_by_root[root].get_or_insert(families.len());
        families.resize_with(families.len().max(number + 1), Vec::new);
        families[number].push(file);
    }
    families.iter().map(|numbers| Family::new(files, numbers)).collect()
}
