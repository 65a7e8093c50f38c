//! The solid layout: orders the files so that similar files are close together, and cuts that
//! sequence into blocks.

use rustc_hash::FxHashSet;

use super::class::FileClass;
use super::families::{Family, families};
use super::index::LARGEST_BLOCK;
use super::job::{BLOCK, LARGEST_WHOLE_FILE, PackJob};
use super::options::{Backend, PackOptions};
use super::repeats::NearCopy;
use super::scan::InputFile;
use super::{millau, name};

/// The size of a block under Deflate. Deflate looks back only 32 KB, and so gains next to nothing
/// from a larger block.
const DEFLATE_BLOCK: u64 = 2 << 20;
/// One media file teaches a model little about another. So smaller blocks cost little, and they
/// spread the work over more threads.
const MEDIA_BLOCK: u64 = 8 << 20;
/// A site with few media still gets four blocks of them, as long as the blocks are at least this
/// large.
const SMALLEST_MEDIA_BLOCK: u64 = 1 << 20;
/// If a site has less XML than this, the XML gains more from sharing a block with the site's text
/// than from Millau.
const LEAST_XML: u64 = 256 << 10;
/// XML is stored with the site's text if more than one in this many of its passages are also in
/// that text. Storing those passages twice would cost more than Millau can save.
const LEAST_SHARED_DIVISOR: usize = 6;

/// Plans the blocks. `clusters` are the pages, grouped by their template, and `others` are the
/// remaining files.
pub(super) fn plan(
    files: &[InputFile],
    mut clusters: Vec<Vec<usize>>,
    mut others: Vec<usize>,
    options: &PackOptions,
) -> Vec<PackJob> {
    // Within a cluster, and between clusters, pages keep the order of their names, since neighbours
    // by name tend to share a subject.
    clusters.iter_mut().for_each(|members| members.sort_unstable());
    clusters.sort_unstable();
    others.sort_by_cached_key(|&file| (files[file].class, name::extension(&files[file].name)));
    let largest = if options.finds_repeats() { LARGEST_WHOLE_FILE } else { BLOCK };
    let (order, large): (Vec<usize>, Vec<_>) =
        clusters.into_iter().flatten().chain(others).partition(|&file| files[file].size <= largest);

    let mut families = if options.finds_repeats() {
        let mut families = families(files, &order);
        treat_repeating_xml_as_text(files, &mut families);
        treat_little_xml_as_text(files, &mut families);
        families
    } else {
        order.iter().map(|&file| Family::of_one(files, file)).collect()
    };
    // Scripts, styles and page sources share words with the pages.
    let group = |family: &Family| family.class.max(FileClass::Text);
    families.sort_by_key(group);
    let like = families.chunk_by(|left, right| group(left) == group(right));
    let together = like.flat_map(|like| fill_blocks(files, like, options.backend));
    together.chain(large.into_iter().flat_map(|file| PackJob::for_file(files, file))).collect()
}

/// Moves XML that repeats the site's text into the blocks of that text. A blog's feeds resemble
/// each other more than any one post, and so form families of their own. In a block apart from the
/// pages, they would hold the text of every post a second time.
fn treat_repeating_xml_as_text(files: &[InputFile], families: &mut [Family]) {
    let prints_of = |family: &Family| -> FxHashSet<u32> {
        let members = family.members.iter();
        members.flat_map(|member| files[member.file].profile.prints.values()).copied().collect()
    };
    let xml = families.iter().filter(|family| family.class == FileClass::Xml);
    let mut only_in_xml: FxHashSet<u32> = xml.flat_map(prints_of).collect();
    let text = families.iter().filter(|family| family.class <= FileClass::Text);
    for member in text.flat_map(|family| &family.members) {
        for print in files[member.file].profile.prints.values() {
            only_in_xml.remove(print);
        }
    }
    for family in families.iter_mut().filter(|family| family.class == FileClass::Xml) {
        let prints = prints_of(family);
        if LEAST_SHARED_DIVISOR * prints.difference(&only_in_xml).count() > prints.len() {
            family.class = FileClass::Text;
        }
    }
}

fn treat_little_xml_as_text(files: &[InputFile], families: &mut [Family]) {
    let size_of = |classes: &[FileClass]| -> u64 {
        let chosen = families.iter().filter(|family| classes.contains(&family.class));
        chosen.flat_map(|family| &family.members).map(|member| files[member.file].size).sum()
    };
    if size_of(&[FileClass::Xml]) < LEAST_XML.min(size_of(&[FileClass::Page, FileClass::Text])) {
        let xml = families.iter_mut().filter(|family| family.class == FileClass::Xml);
        xml.for_each(|family| family.class = FileClass::Text);
    }
}

/// Fills as few blocks as possible, with about equal work in each. A family is split between blocks
/// only if it must be.
fn fill_blocks(files: &[InputFile], families: &[Family], backend: Backend) -> Vec<PackJob> {
    let class = families[0].class;
    let (most_new, most_len) = match (class, backend) {
        (FileClass::Xml, _) => (BLOCK, LARGEST_WHOLE_FILE),
        (_, Backend::Deflate) => (DEFLATE_BLOCK, BLOCK),
        (FileClass::Compressed, _) => (MEDIA_BLOCK, LARGEST_WHOLE_FILE),
        _ => (BLOCK, LARGEST_BLOCK as u64),
    };
    let members = || families.iter().flat_map(|family| &family.members);
    let total_new: u64 = members().map(|member| member.new_bytes).sum();
    let total_len: u64 = members().map(|member| files[member.file].size).sum();
    let most_new = match class {
        FileClass::Compressed => {
            (total_new / 4).clamp(SMALLEST_MEDIA_BLOCK.min(most_new), most_new)
        }
        _ => most_new,
    };
    let new_share = total_new.div_ceil(total_new.div_ceil(most_new).max(1));
    // A block is cut only after the family that takes it past its share of the bytes. So the share
    // is set below the largest size of a block, to leave room for that family.
    let len_share = total_len.div_ceil(total_len.div_ceil(most_len / 8 * 7).max(1));
    let (mut jobs, mut job) = (Vec::new(), PackJob::empty(class));
    for (place, member) in families.iter().flat_map(|family| family.members.iter().enumerate()) {
        let size = files[member.file].size;
        let is_full = job.len as u64 + size > most_len
            || job.new_bytes as u64 + member.new_bytes > 2 * most_new && !member.is_near_copy
            || job.parts.len() == millau::MAX_DOCUMENTS;
        let has_its_share = total_new > most_new && job.new_bytes as u64 >= new_share
            || job.len as u64 >= len_share;
        if job.len > 0 && (is_full || place == 0 && has_its_share) {
            jobs.push(std::mem::replace(&mut job, PackJob::empty(class)));
        }
        if member.is_near_copy {
            let is_page = files[member.file].class == FileClass::Page;
            job.near_copies.push(NearCopy { place: job.len..job.len + size as usize, is_page });
        }
        job.parts.push((member.file, 0..size));
        job.len += size as usize;
        job.new_bytes += member.new_bytes as usize;
    }
    jobs.push(job);
    jobs
}
