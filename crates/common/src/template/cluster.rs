//! Random-sampling clustering of sketches.
//!
//! Each round draws up to 30 pages that do not resemble each other, to serve as templates. Every
//! page that has no cluster yet joins the template that it resembles most, provided that the
//! resemblance is at least 50%. The draw has a fixed seed.

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::Sketch;

const TEMPLATES_A_ROUND: usize = 30;
/// Limiting the rounds keeps the work linear when pages share nothing. A layout that 1 page in 200
/// uses is still drawn nearly always. The pages of a rarer layout may end up without a cluster.
const MOST_ROUNDS: usize = 32;

/// Groups the indices of `sketches`, largest group first. A group starts with its template page,
/// and the rest are in rising order. A page like no other is a group of one.
pub fn cluster(sketches: &[Sketch]) -> Vec<Vec<usize>> {
    let mut free: Vec<usize> = (0..sketches.len()).collect();
    free.sort_by_cached_key(|&page| xxh3_64(&(page as u64).to_le_bytes()));
    let mut clusters = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let templates = draw_templates(sketches, &free);
        let nearest: Vec<_> =
            free.par_iter().map(|&page| nearest_drawn(sketches, &templates, page)).collect();
        let first = clusters.len();
        clusters.extend(templates.iter().map(|&template| vec![template]));
        for (page, nearest) in std::mem::take(&mut free).into_iter().zip(nearest) {
            match nearest {
                Some(group) if templates[group] == page => {}
                Some(group) => clusters[first + group].push(page),
                None => free.push(page),
            }
        }
    }
    clusters.extend(free.into_iter().map(|page| vec![page]));
    for members in &mut clusters {
        members[1..].sort_unstable();
    }
    clusters.sort_by_key(|members| (std::cmp::Reverse(members.len()), members[0]));
    clusters
}

fn draw_templates(sketches: &[Sketch], free: &[usize]) -> Vec<usize> {
    let mut templates = Vec::new();
    for &page in free {
        if templates.len() == TEMPLATES_A_ROUND {
            break;
        }
        if nearest_drawn(sketches, &templates, page).is_none() {
            templates.push(page);
        }
    }
    templates
}

fn nearest_drawn(sketches: &[Sketch], templates: &[usize], page: usize) -> Option<usize> {
    sketches[page].nearest(templates.iter().map(|&template| &sketches[template]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_group_by_layout_and_each_appears_once() {
        let page = |layout: &str, number: usize| {
            let menu: String = (0..80).map(|item| format!("<a href={layout}{item}>")).collect();
            Sketch::of(format!("{menu}<p>text {number}</p>").as_bytes())
        };
        let layouts = ["blog", "docs", "blog", "lone", "docs", "blog"];
        let sketches: Vec<_> = layouts.iter().zip(0..).map(|(name, n)| page(name, n)).collect();
        let mut groups = cluster(&sketches);
        groups.iter_mut().for_each(|group| group.sort_unstable());
        assert_eq!(groups, [vec![0, 2, 5], vec![1, 4], vec![3]]);
    }
}
