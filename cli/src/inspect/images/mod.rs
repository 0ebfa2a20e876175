//! `frisket replay --images`: what each pass leaves in stencil and depth, and how many fragments it tests.

mod canvas;
mod palette;
mod sheet;

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use frisket_driver::Device;
use frisket_trace::{Batch, OpenPass, Place};

use self::canvas::Canvas;
use self::palette::Palette;
use super::words;

pub struct Images {
    folder: PathBuf,
    /// By the pass's number, then by layer and sample index.
    canvases: BTreeMap<u64, BTreeMap<(u32, u32), Canvas>>,
    pub files: Vec<String>,
}

impl Images {
    pub fn new(folder: PathBuf) -> Result<Self> {
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("cannot create {}, so name another with --images", folder.display()))?;
        Ok(Self { folder, canvases: BTreeMap::new(), files: Vec::new() })
    }

    /// Call it when `device` has just played `batch`.
    pub fn add(&mut self, device: &mut Device, pass: &OpenPass, batch: &Batch) -> Result<()> {
        let slice = (batch.place.layer, batch.place.sample);
        let canvas = self.canvases.entry(pass.number).or_default().entry(slice);
        canvas.or_insert_with(|| Canvas::new(pass)).add(device, batch)
    }

    /// Writes the pictures of a pass, if it visited the unit.
    pub fn save(&mut self, pass: &OpenPass) -> Result<()> {
        for ((layer, sample), mut canvas) in self.canvases.remove(&pass.number).unwrap_or_default() {
            canvas.apply_clears(pass, layer);
            let slice = words::slice(Some(pass), Place { layer, sample, ..Place::default() });
            let subject = words::join([Some(format!("pass {}", pass.number)), Some(slice)]);
            let (format, has) = (pass.format(), pass.format().aspects());
            let pictures = [
                has.stencil.then(|| ("stencil", &canvas.stencil, Palette::stencil(&canvas.stencil))),
                has.depth.then(|| ("depth", &canvas.depth, Palette::depth(&canvas.depth, format))),
                Some(("overdraw", &canvas.overdraw, Palette::overdraw(&canvas.overdraw))),
            ];
            for (what, plane, palette) in pictures.into_iter().flatten() {
                let path =
                    self.folder.join(format!("{}-{what}.png", subject.replace(", ", "-").replace(' ', "")));
                sheet::save(&path, &subject, plane, &palette)?;
                self.files.push(path.to_string_lossy().into_owned());
            }
        }
        Ok(())
    }
}

impl fmt::Display for Images {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{} in {}",
            words::counted(self.files.len() as u64, "picture"),
            self.folder.display()
        )
    }
}
