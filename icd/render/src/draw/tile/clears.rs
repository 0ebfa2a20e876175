//! Clears, as they are carried out in memory.

use frisket_driver::Rect;

use crate::draw::coverage::to_rect;
use crate::{Clear, ClearValue, Load, Packed, Plane, Targets};

/// Fills `area`, in memory, of each attachment whose load op is a clear.
pub fn apply_load_ops(targets: &Targets, area: Rect, layer: u32) {
    for attachment in targets.attachments() {
        if let Load::Clear(value) = attachment.load {
            fill(&attachment.plane, area, layer, value);
        }
    }
}

/// Carries out, in memory, the part of `clear` that lies in `area`.
pub fn apply_clear(targets: &Targets, clear: &Clear, area: Rect, layer: u32) {
    let fills = match clear.value {
        ClearValue::Color { attachment, value } => {
            [(&targets.colors[attachment], Some(value)), (&None, None)]
        }
        ClearValue::DepthStencil { depth, stencil } => {
            [(&targets.depth, depth.map(Packed::from)), (&targets.stencil, stencil.map(Packed::from))]
        }
    };
    for (attachment, value) in fills {
        if let (Some(attachment), Some(value)) = (attachment, value) {
            fill(&attachment.plane, to_rect(clear.rect).intersect(area), layer, value);
        }
    }
}

fn fill(plane: &Plane, area: Rect, layer: u32, value: Packed) {
    if !area.is_empty() {
        let size = [area.right - area.left, area.bottom - area.top, 1];
        plane.crop([area.left, area.top, layer], size).fill(value);
    }
}
