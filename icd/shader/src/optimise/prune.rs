//! The pass that goes backwards, and drops each value that nothing uses and each store that nothing loads.

use super::{Cells, loop_partners};
use crate::Register;
use crate::ir::{Inst, Program, Value};

pub(super) fn prune(program: &mut Program, cells: &Cells) {
    let old = std::mem::take(&mut program.instructions);
    let (partners, loads) =
        (loop_partners(&old), Vec::from_iter(old.iter().map(|inst| cells.loaded_by(inst))));
    let (mut is_used, mut is_loaded) = (vec![false; program.values], vec![false; cells.count]);
    // The cells that stores in the open scopes overwrite, and where each scope's start among them.
    let (mut overwritten, mut scopes) = (Vec::new(), Vec::new());
    let (mut kept, mut epilogue_loads) = (Vec::with_capacity(old.len()), Vec::new());

    for (place, mut inst) in old.into_iter().enumerate().rev() {
        let has_used_result = inst.results().iter().any(|&result| is_used[result as usize]);
        let is_needed = match inst {
            Inst::Op { .. } | Inst::Shuffle { .. } | Inst::LookUp { .. } | Inst::Load { .. } => {
                has_used_result
            }
            Inst::Call { call, .. } => has_used_result || call.has_effect(),
            Inst::Store { .. } => match cells.stored_by(&inst) {
                Some(cell @ Register::COUNT..) => {
                    overwritten.extend(is_loaded[cell].then_some(cell));
                    std::mem::take(&mut is_loaded[cell])
                }
                _ => true,
            },
            Inst::EndIf => {
                scopes.push(overwritten.len());
                true
            }
            Inst::EndLoop(_) => {
                // The next round may load whatever the loop loads, and may stop at a barrier.
                let again = loads[partners[place]..place].iter().flatten().chain(&epilogue_loads);
                again.for_each(|&cell| is_loaded[cell] = true);
                scopes.push(overwritten.len());
                true
            }
            Inst::If(_) | Inst::Loop => {
                // Where the scope is skipped, its stores overwrite nothing.
                let first = scopes.pop().expect("the builder pairs each end with a start");
                overwritten.drain(first..).for_each(|cell| is_loaded[cell] = true);
                kept.pop_if(|next| matches!(next, Inst::EndIf)).is_none()
            }
            Inst::Epilogue => {
                epilogue_loads = Vec::from_iter(loads[place..].iter().flatten().copied());
                true
            }
            Inst::Barrier => {
                epilogue_loads.iter().for_each(|&cell| is_loaded[cell] = true);
                true
            }
            Inst::Fence => true,
        };
        if is_needed {
            loads[place].iter().for_each(|&cell| is_loaded[cell] = true);
            inst.visit_arguments(|value| {
                if let Value::Computed(number) = *value {
                    is_used[number as usize] = true;
                }
            });
            kept.push(inst);
        }
    }
    kept.reverse();
    program.instructions = kept;
}
