//! Sorts primitives and clears into tiles, and draws the tiles on all cores.
//!
//! A scene has a bounded size. When it is full it is drawn to memory, and the next one carries on from there.

use frisket_driver::{Rect, TILE_SIZE};
use rayon::prelude::*;

use super::setup::Primitive;
use super::tile::Tile;
use super::to_rect;
use crate::units::Units;
use crate::{Clear, Error, Targets};

const SCENE_BYTES: usize = 32 << 20;

/// One thing to do in a tile.
#[derive(Clone, Copy)]
pub(super) enum Entry<'a> {
    /// An index into [`Scene::primitives`].
    Primitive(usize),
    Clear(&'a Clear),
}

pub(super) struct Scene<'a> {
    pub targets: &'a Targets,
    pub units: &'a Units,
    pub primitives: Vec<Primitive<'a>>,
    /// The vertex shaders' outputs.
    pub varyings: Vec<u32>,
    /// Nothing has been drawn yet, so the load ops are still to come.
    pub is_start: bool,
    /// Nothing comes after, so the store ops apply.
    pub is_end: bool,
    area: Rect,
    /// The columns and rows of the tiles that `area` touches.
    grid: Rect,
    /// Row by row.
    bins: Vec<Vec<Entry<'a>>>,
    entries: usize,
}

/// The columns and rows of the tiles that `pixels` touches.
fn tiles_of(pixels: Rect) -> Rect {
    if pixels.is_empty() {
        return Rect::default();
    }
    Rect {
        left: pixels.left / TILE_SIZE,
        top: pixels.top / TILE_SIZE,
        right: pixels.right.div_ceil(TILE_SIZE),
        bottom: pixels.bottom.div_ceil(TILE_SIZE),
    }
}

impl<'a> Scene<'a> {
    pub fn new(targets: &'a Targets, units: &'a Units) -> Self {
        let area = to_rect(targets.area);
        let grid = tiles_of(area);
        Self {
            targets,
            units,
            primitives: Vec::new(),
            varyings: Vec::new(),
            is_start: true,
            is_end: false,
            area,
            grid,
            bins: vec![Vec::new(); ((grid.right - grid.left) * (grid.bottom - grid.top)) as usize],
            entries: 0,
        }
    }

    pub fn add_primitive(&mut self, primitive: Primitive<'a>) {
        let pixels = primitive.triangle.bounds().intersect(primitive.plan.scissor);
        if !pixels.is_empty() {
            self.bin(pixels, Entry::Primitive(self.primitives.len()));
            self.primitives.push(primitive);
        }
    }

    pub fn add_clear(&mut self, clear: &'a Clear) -> Result<(), Error> {
        self.bin(to_rect(clear.rect).intersect(self.area), Entry::Clear(clear));
        self.draw_if_full()
    }

    fn bin(&mut self, pixels: Rect, entry: Entry<'a>) {
        let (tiles, grid) = (tiles_of(pixels), self.grid);
        for row in tiles.top..tiles.bottom {
            for column in tiles.left..tiles.right {
                self.bins[((row - grid.top) * (grid.right - grid.left) + column - grid.left) as usize]
                    .push(entry);
                self.entries += 1;
            }
        }
    }

    pub fn draw_if_full(&mut self) -> Result<(), Error> {
        let bytes =
            size_of_val(&*self.primitives) + size_of_val(&*self.varyings) + self.entries * size_of::<Entry>();
        if bytes < SCENE_BYTES {
            return Ok(());
        }
        self.draw()?;
        self.primitives.clear();
        self.varyings.clear();
        self.bins.fill_with(Vec::new);
        (self.entries, self.is_start) = (0, false);
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), Error> {
        self.is_end = true;
        self.draw()
    }

    fn draw(&self) -> Result<(), Error> {
        let columns = self.grid.right - self.grid.left;
        // Tiles differ widely in cost, so the threads take them one at a time.
        self.bins.par_iter().with_max_len(1).enumerate().try_for_each(|(index, entries)| {
            let (column, row) =
                (self.grid.left + index as u32 % columns, self.grid.top + index as u32 / columns);
            let area =
                Rect::new(column * TILE_SIZE, row * TILE_SIZE, TILE_SIZE, TILE_SIZE).intersect(self.area);
            Tile::new(self, area).draw(entries)
        })
    }
}
