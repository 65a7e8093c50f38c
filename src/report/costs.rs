//! What a visit costs: its pages, and each shared file times the chance that it is needed.

use super::{Costs, PageReport, Point, SharedReport};
use crate::options::Visit;
use crate::payload::chance_of_meeting;

const CURVE_POINTS: usize = 40;

pub(crate) struct CostModel {
    pages: usize,
    original_page: f64,
    /// The mean bytes of a visit's first page, without the shared files.
    first_page: f64,
    next_page: f64,
    /// The mean number of requests for a page, also without the shared files.
    first_requests: f64,
    next_requests: f64,
    shared: Vec<SharedCost>,
    reads_all: bool,
}

struct SharedCost {
    bytes: f64,
    /// The share of pages that load it.
    share: f64,
    is_for_later_pages: bool,
}

impl CostModel {
    /// `wires` has each page's bytes on the wire, before and after.
    pub(crate) fn new(
        wires: impl Iterator<Item = (usize, usize)>,
        shared: &[SharedReport],
        visit: Visit,
    ) -> Self {
        let (pages, before, after) =
            wires.fold((0, 0, 0), |sums, page| (sums.0 + 1, sums.1 + page.0, sums.2 + page.1));
        let per_page = |total: usize| total as f64 / pages.max(1) as f64;
        let used = shared.iter().filter(|file| file.pages > 0);
        let costs = used.map(|file| SharedCost {
            bytes: file.wire_bytes as f64,
            share: per_page(file.pages),
            is_for_later_pages: file.is_for_later_pages,
        });
        Self {
            pages,
            original_page: per_page(before),
            first_page: per_page(after),
            next_page: per_page(after),
            first_requests: 1.0,
            next_requests: 1.0,
            shared: costs.collect(),
            reads_all: visit == Visit::All,
        }
    }

    /// Takes into account that a page may cost more when it is the first of a visit. `pages` must
    /// be the pages whose sizes were given to `new`.
    pub(crate) fn with_first_pages<'a>(
        self,
        pages: impl Iterator<Item = &'a PageReport> + Clone,
    ) -> Self {
        let mean = |of_page: fn(&PageReport) -> usize| {
            pages.clone().map(of_page).sum::<usize>() as f64 / self.pages.max(1) as f64
        };
        Self {
            first_page: mean(|page| page.first_wire_bytes.unwrap_or(page.wire_bytes)),
            first_requests: mean(|page| page.requests.as_first_page.into()),
            next_requests: mean(|page| page.requests.as_later_page.into()),
            ..self
        }
    }

    fn visit(&self, pages: usize) -> f64 {
        let own = self.first_page + pages.saturating_sub(1) as f64 * self.next_page;
        self.shared.iter().fold(own, |sum, file| sum + file.bytes * self.chance(file, pages))
    }

    fn requests(&self, pages: usize) -> f64 {
        let own = self.first_requests + pages.saturating_sub(1) as f64 * self.next_requests;
        self.shared.iter().fold(own, |sum, file| sum + self.chance(file, pages))
    }

    /// The probability that a visit whose length is `pages` needs `file`.
    fn chance(&self, file: &SharedCost, pages: usize) -> f64 {
        if self.reads_all && pages >= self.pages {
            return 1.0;
        }
        let users = if file.is_for_later_pages { pages.saturating_sub(1) } else { pages };
        chance_of_meeting(file.share, users)
    }

    pub(crate) fn ratio(&self, pages: usize) -> f64 {
        if self.original_page > 0.0 {
            self.visit(pages) / (pages as f64 * self.original_page)
        } else {
            1.0
        }
    }

    pub(super) fn costs(&self, visit_pages: usize) -> Costs {
        let longest = if self.next_page < self.original_page { self.pages } else { 0 };
        Costs {
            original_page: self.original_page,
            first_page: self.visit(1),
            next_page: self.next_page,
            visit_pages,
            visit: self.visit(visit_pages),
            visit_requests: self.requests(visit_pages),
            visit_ratio: self.ratio(visit_pages),
            visit_assets: None,
            break_even_pages: (1..=longest).find(|&pages| self.ratio(pages) < 1.0),
        }
    }

    /// The points of the report's chart. The curve runs well past both the chosen visit and the
    /// break-even point.
    pub(super) fn curve(&self, costs: &Costs, (gzip, brotli): (usize, usize)) -> Vec<Point> {
        let last = costs.visit_pages.max(costs.break_even_pages.unwrap_or(0)).max(10) * 2;
        let mut lengths: Vec<_> =
            (1..=CURVE_POINTS).map(|point| (last * point).div_ceil(CURVE_POINTS)).collect();
        lengths.extend([1, costs.visit_pages.min(last)].into_iter().chain(costs.break_even_pages));
        lengths.sort_unstable();
        lengths.dedup();
        let mean = |total: usize| total as f64 / self.pages.max(1) as f64;
        let point = |pages: usize| Point {
            pages,
            built: self.visit(pages),
            original: pages as f64 * self.original_page,
            gzip: pages as f64 * mean(gzip),
            brotli: pages as f64 * mean(brotli),
        };
        lengths.into_iter().map(point).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shared(wire_bytes: usize, pages: usize) -> SharedReport {
        SharedReport {
            path: String::new(),
            kind: "base",
            bytes: 0,
            wire_bytes,
            pages,
            example: String::new(),
            is_for_later_pages: false,
            is_immutable: true,
        }
    }

    #[test]
    fn a_shared_file_counts_by_the_chance_that_the_visit_needs_it() {
        let files = [shared(1000, 4), shared(400, 2)];
        let costs = CostModel::new([(1000, 500); 4].into_iter(), &files, Visit::default()).costs(2);
        assert_eq!((costs.first_page, costs.next_page, costs.visit), (1700.0, 500.0, 2300.0));
        assert_eq!((costs.visit_ratio, costs.break_even_pages), (1.15, Some(3)));
    }

    #[test]
    fn a_plain_first_page_needs_the_worker_but_not_the_shared_file() {
        let files = [shared(300, 2), SharedReport { is_for_later_pages: true, ..shared(600, 2) }];
        let page = PageReport { first_wire_bytes: Some(1020), ..PageReport::default() };
        let model = CostModel::new([(1000, 400); 2].into_iter(), &files, Visit::default());
        let costs = model.with_first_pages([&page; 2].into_iter()).costs(2);
        assert_eq!((costs.first_page, costs.next_page, costs.visit), (1320.0, 400.0, 2320.0));
    }

    #[test]
    fn pages_that_did_not_shrink_never_break_even() {
        let costs = CostModel::new([(700, 700)].into_iter(), &[], Visit::default()).costs(10);
        assert_eq!((costs.visit_ratio, costs.break_even_pages), (1.0, None));
    }
}
