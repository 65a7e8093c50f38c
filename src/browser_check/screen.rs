//! Screenshots, and where they differ.

use std::sync::OnceLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;
use zune_png::PngDecoder;
use zune_png::zune_core::bytestream::ZCursor;

pub(super) const WIDTH: usize = 1280;
pub(super) const HEIGHT: usize = 800;

/// A dot is a square of this many pixels a side. Each dot has the average colour of its pixels,
/// which hides differences in anti-aliasing.
const DOT: usize = 4;
/// A cell is a square of this many pixels a side. Screens are compared cell by cell.
const CELL: usize = 16;
const COLUMNS: usize = WIDTH / CELL;
const CELLS: usize = COLUMNS * (HEIGHT / CELL);
/// Three colours for each dot.
const VALUES_IN_CELL: usize = 3 * (CELL / DOT) * (CELL / DOT);

/// A cell differs if a colour of any of its dots differs by this much out of 255. A changed letter
/// has that effect.
const STRONG_DIFFERENCE: u8 = 24;
/// A cell also differs if its dots differ by this much on average, as they do when the background
/// has changed.
const FAINT_DIFFERENCE: usize = 4;
/// A cell that changes in the original is not compared, and neither are the cells within this many
/// cells of it.
const MARGIN: usize = 2;

type Cell = [u8; VALUES_IN_CELL];

pub(super) struct Screen {
    /// A PNG file in base64.
    pub(super) png: String,
    /// Most screenshots equal their counterpart byte for byte, and are never decoded.
    cells: OnceLock<Option<Vec<Cell>>>,
}

/// A rectangle on the screen, in pixels.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Area {
    pub(super) x: usize,
    pub(super) y: usize,
    pub(super) width: usize,
    pub(super) height: usize,
}

/// A set of the screen's cells.
#[derive(Clone, Default)]
pub(super) struct Cells(Vec<usize>);

impl Screen {
    pub(super) fn new(png: String) -> Self {
        Self { png, cells: OnceLock::new() }
    }

    fn differs_at(&self, other: &Self, cell: usize) -> bool {
        let (Some(ours), Some(theirs)) = (self.cells(), other.cells()) else { return true };
        let distances = ours[cell].iter().zip(&theirs[cell]).map(|(a, b)| a.abs_diff(*b));
        distances.clone().any(|distance| distance >= STRONG_DIFFERENCE)
            || distances.map(usize::from).sum::<usize>() >= FAINT_DIFFERENCE * VALUES_IN_CELL
    }

    fn cells(&self) -> Option<&[Cell]> {
        self.cells.get_or_init(|| decode(&self.png)).as_deref()
    }
}

fn decode(png: &str) -> Option<Vec<Cell>> {
    let mut decoder = PngDecoder::new(ZCursor::new(STANDARD.decode(png).ok()?));
    let pixels = decoder.decode_raw().ok()?;
    let (width, height) = decoder.dimensions()?;
    let channels = pixels.len().checked_div(width * height).filter(|&channels| channels >= 3)?;
    let mut sums = vec![[0_u16; VALUES_IN_CELL]; CELLS];
    for (y, row) in pixels.chunks_exact(width * channels).take(HEIGHT).enumerate() {
        for (x, pixel) in row.chunks_exact(channels).take(WIDTH).enumerate() {
            let dot = (y % CELL / DOT) * (CELL / DOT) + x % CELL / DOT;
            let colours = &mut sums[y / CELL * COLUMNS + x / CELL][3 * dot..][..3];
            colours.iter_mut().zip(pixel).for_each(|(sum, value)| *sum += u16::from(*value));
        }
    }
    Some(sums.iter().map(|cell| cell.map(|sum| (sum / (DOT * DOT) as u16) as u8)).collect())
}

impl Cells {
    /// The cells in which the original differs from itself.
    pub(super) fn varying(originals: &[&Screen]) -> Self {
        let Some((first, rest)) = originals.split_first() else { return Self::default() };

        Self((0..CELLS).filter(|&cell| rest.iter().any(|it| first.differs_at(it, cell))).collect())
    }

    /// The cells that look alike on every visit to the original, and look different from the
    /// original on every visit to the converted page.
    pub(super) fn differing(originals: &[&Screen], converteds: &[&Screen]) -> Self {
        let has_twin = |screen: &&Screen| originals.iter().any(|it| it.png == screen.png);
        let Some(original) = originals.first() else { return Self::default() };
        if converteds.is_empty() || converteds.iter().any(has_twin) {
            return Self::default();
        }
        let varying = Self::varying(originals);
        let is_near = |a: usize, b: usize| {
            (a / COLUMNS).abs_diff(b / COLUMNS) <= MARGIN
                && (a % COLUMNS).abs_diff(b % COLUMNS) <= MARGIN
        };
        let cells = (0..CELLS)
            .filter(|&cell| converteds.iter().all(|screen| original.differs_at(screen, cell)))
            .filter(|&cell| !varying.0.iter().any(|&other| is_near(cell, other)));
        Self(cells.collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The share of the screen, from 0 to 1.
    pub(super) fn share(&self) -> f64 {
        self.0.len() as f64 / CELLS as f64
    }

    /// The cells as rectangles, with neighbours in a row joined.
    pub(super) fn areas(&self) -> Vec<Area> {
        let runs = self.0.chunk_by(|a, b| a + 1 == *b && b % COLUMNS != 0);
        let area = |run: &[usize]| Area {
            x: run[0] % COLUMNS * CELL,
            y: run[0] / COLUMNS * CELL,
            width: run.len() * CELL,
            height: CELL,
        };
        runs.map(area).collect()
    }
}
