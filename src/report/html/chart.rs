//! The geometry of the chart of bytes against pages visited.
//!
//! Positions are percentages of the plot, so that the plot can stretch to any width without
//! stretching its text.

use serde::Serialize;

use crate::Host;
use crate::report::{Point, Report};

/// About this many gaps between ticks. More would make the labels collide on a phone.
const GAPS: f64 = 5.0;

#[derive(Serialize)]
pub(super) struct Chart {
    lines: Vec<Line>,
    page_ticks: Vec<Tick>,
    byte_ticks: Vec<Tick>,
    break_even: Option<Position>,
}

#[derive(Serialize)]
struct Line {
    class: &'static str,
    name: &'static str,
    points: Vec<Position>,
    /// The cost of the visit that the site was built for.
    visit: Option<f64>,
}

#[derive(Serialize)]
struct Tick {
    value: usize,
    at: f64,
}

#[derive(Serialize)]
struct Position {
    x: f64,
    y: f64,
}

type Series = (&'static str, &'static str, fn(&Point) -> f64);

impl Chart {
    /// `None` if there is nothing to draw.
    pub(super) fn of(report: &Report) -> Option<Self> {
        let mut series: Vec<Series> = vec![
            ("gzip", "Original, gzip", |point| point.gzip),
            ("brotli", "Original, brotli", |point| point.brotli),
            ("built", "This build", |point| point.built),
        ];
        if report.host == Host::None {
            series.insert(0, ("original", "Original, uncompressed", |point| point.original));
        }
        let curve = &report.curve;
        let last = curve.last()?;
        let width = last.pages as f64;
        let highest = series.iter().map(|(.., bytes)| bytes(last)).fold(0.0, f64::max);
        if highest <= 0.0 {
            return None;
        }
        let height = (highest / step(highest)).ceil() * step(highest);
        let position = |pages: usize, bytes: f64| Position {
            x: percent(pages as f64, width),
            y: percent(height - bytes, height),
        };
        let at = |pages: usize| curve.iter().find(|point| point.pages == pages);
        let line = |&(class, name, bytes): &Series| Line {
            class,
            name,
            points: curve.iter().map(|point| position(point.pages, bytes(point))).collect(),
            visit: at(report.costs.visit_pages).map(bytes),
        };
        let break_even = report.costs.break_even_pages.and_then(at);
        Some(Self {
            lines: series.iter().map(line).collect(),
            page_ticks: ticks(step(width), width),
            byte_ticks: ticks(step(highest), height),
            break_even: break_even.map(|point| position(point.pages, point.built)),
        })
    }
}

/// The least of 1, 2, 5, 10, 20 and so on that covers `range` in `GAPS` steps.
fn step(range: f64) -> f64 {
    let mut steps =
        (0..18).flat_map(|power| [1, 2, 5].map(|digit| (digit * 10_u64.pow(power)) as f64));
    steps.find(|step| step * GAPS >= range).unwrap_or(range)
}

fn ticks(step: f64, end: f64) -> Vec<Tick> {
    let values = (0..).map(|index| f64::from(index) * step).take_while(|&value| value <= end);
    values.map(|value| Tick { value: value as usize, at: percent(value, end) }).collect()
}

fn percent(part: f64, whole: f64) -> f64 {
    (10_000.0 * part / whole).round() / 100.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_round_numbers() {
        assert_eq!([1.0, 20.0, 26.0, 230_000.0].map(step), [1.0, 5.0, 10.0, 50_000.0]);
        let ticks: Vec<_> = ticks(10.0, 25.0).iter().map(|tick| (tick.value, tick.at)).collect();
        assert_eq!(ticks, [(0, 0.0), (10, 40.0), (20, 80.0)]);
    }
}
