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
    /// The most samples that any draw has in a pixel.
    pub samples: usize,
    pub primitives: Vec<Primitive<'a>>,
    /// The outputs of the primitives' vertices.
    pub varyings: Vec<u32>,
    /// Nothing has been drawn yet, so the load ops are still to come.
    pub is_start: bool,
    /// Nothing comes after, so the store ops apply.
    pub is_end: bool,
    area: Rect,
    /// The columns and rows of the tiles that `area` touches.
    grid: Rect,
    /// Layer by layer, and row by row.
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
    pub fn new(targets: &'a Targets, units: &'a Units, samples: usize) -> Self {
        let area = to_rect(targets.area);
        let (grid, layers) = (tiles_of(area), targets.active_layers().last().map_or(0, |last| last + 1));
        Self {
            targets,
            units,
            samples,
            primitives: Vec::new(),
            varyings: Vec::new(),
            is_start: true,
            is_end: false,
            area,
            grid,
            bins: vec![Vec::new(); ((grid.right - grid.left) * (grid.bottom - grid.top) * layers) as usize],
            entries: 0,
        }
    }

    pub fn add_primitive(&mut self, primitive: Primitive<'a>) {
        let pixels = primitive.shape.bounds().intersect(primitive.window.scissor);
        if !pixels.is_empty() && self.targets.has_layer(primitive.layer) {
            self.bin(pixels, primitive.layer, Entry::Primitive(self.primitives.len()));
            self.primitives.push(primitive);
        }
    }

    pub fn add_clear(&mut self, clear: &'a Clear) -> Result<(), Error> {
        // With multiview, a clear reaches every view.
        let is_multiview = self.targets.view_mask != 0;
        for layer in self.targets.active_layers().filter(|layer| is_multiview || clear.layers.contains(layer))
        {
            self.bin(to_rect(clear.rect).intersect(self.area), layer, Entry::Clear(clear));
        }
        self.draw_if_full()
    }

    fn bin(&mut self, pixels: Rect, layer: u32, entry: Entry<'a>) {
        let (tiles, grid) = (tiles_of(pixels), self.grid);
        for row in tiles.top..tiles.bottom {
            let first = (layer * (grid.bottom - grid.top) + row - grid.top) * (grid.right - grid.left);
            for column in tiles.left..tiles.right {
                self.bins[(first + column - grid.left) as usize].push(entry);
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
        let (columns, rows) = (self.grid.right - self.grid.left, self.grid.bottom - self.grid.top);
        // Tiles differ widely in cost, so the threads take them one at a time.
        self.bins.par_iter().with_max_len(1).enumerate().try_for_each(|(index, entries)| {
            let (index, layer) = (index as u32, index as u32 / columns / rows);
            if !self.targets.has_layer(layer) {
                return Ok(());
            }
            let (column, row) = (self.grid.left + index % columns, self.grid.top + index / columns % rows);
            let area =
                Rect::new(column * TILE_SIZE, row * TILE_SIZE, TILE_SIZE, TILE_SIZE).intersect(self.area);
            Tile::new(self, area, layer).draw(entries)
        })
    }
}
