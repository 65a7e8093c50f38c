//! The three layouts: which files go into which block, and in what order.

use rayon::prelude::*;

use super::index::LARGEST_REFERENCE;
use super::job::PackJob;
use super::options::{Layout, PackOptions};
use super::scan::InputFile;
use super::solid;
use sxhc_common::template::{Sketch, cluster};

/// A page that is in no cluster is compared with the reference pages of the largest clusters, up to
/// this many.
const MOST_COMPARED: usize = 64;
/// A page gets no delta against a reference that is more than this many times its size, because
/// that reference would take too long to compare and to decode.
const LARGEST_SIZE_RATIO: u64 = 32;

pub(super) fn plan(files: &[InputFile], options: &PackOptions) -> Vec<PackJob> {
    let stored = (0..files.len()).filter(|&n| files[n].size > 0 && files[n].original.is_none());
    let (pages, others): (Vec<_>, Vec<_>) = stored.partition(|&n| files[n].sketch.is_some());
    let sketches: Vec<Sketch> =
        pages.iter().filter_map(|&page| files[page].sketch.as_deref().cloned()).collect();
    let mut clusters = cluster(&sketches);
    clusters.iter_mut().flatten().for_each(|member| *member = pages[*member]);
    if options.layout == Layout::Solid {
        return solid::plan(files, clusters, others, options);
    }
    let mut plan = BlockPlanner { files, jobs: Vec::new() };
    plan.add_templates(clusters);
    others.into_iter().for_each(|file| plan.add_alone(file));
    plan.jobs
}

struct BlockPlanner<'a> {
    files: &'a [InputFile],
    jobs: Vec<PackJob>,
}

impl BlockPlanner<'_> {
    fn add_alone(&mut self, file: usize) {
        self.jobs.extend(PackJob::for_file(self.files, file));
    }

    /// Plans each page as a delta against its cluster's reference, which is the page that the
    /// cluster formed around. A page ends up in no cluster if its own text outweighs the template.
    /// Such a page still shares the template, so it joins the cluster that it resembles most.
    fn add_templates(&mut self, clusters: Vec<Vec<usize>>) {
        let files = self.files;
        let is_fit = |members: &Vec<usize>| files[members[0]].size <= LARGEST_REFERENCE as u64;
        let (mut clusters, mut loose): (Vec<_>, Vec<_>) =
            clusters.into_iter().partition(|members| members.len() > 1 && is_fit(members));
        if clusters.is_empty() {
            loose.sort_by_key(|members| files[members[0]].size);
            let middling = Some(loose.len() / 2).filter(|&at| loose.get(at).is_some_and(is_fit));
            clusters.extend(middling.map(|at| loose.remove(at)));
        }
        let nearest = |page: usize| {
            let sketch = files[page].sketch.as_ref();
            let resemblance = |at: &usize| {
                sketch.zip(files[clusters[*at][0]].sketch.as_ref()).map(|(a, b)| a.resemblance(b))
            };
            (0..clusters.len().min(MOST_COMPARED)).rev().max_by_key(resemblance)
        };
        let joins: Vec<_> =
            loose.concat().into_par_iter().map(|page| (page, nearest(page))).collect();
        for (page, cluster) in joins {
            match cluster {
                Some(cluster) => clusters[cluster].push(page),
                None => self.add_alone(page),
            }
        }
        for members in clusters {
            let reference = self.jobs.len();
            self.add_alone(members[0]);
            for &page in &members[1..] {
                let job = self.jobs.len();
                self.add_alone(page);
                if files[members[0]].size / LARGEST_SIZE_RATIO <= files[page].size {
                    self.jobs[job].reference = Some(reference);
                }
            }
        }
    }
}
