//! Puts a function's blocks in the order in which masked code runs them.

use std::collections::HashMap;

use rspirv::spirv::Op;

use super::{Block, Id};
use crate::error::{Result, malformed};

/// The reachable blocks, such that only a loop's back edge leads backwards, and each loop's blocks stand
/// together just before its merge block.
///
/// This is the reverse postorder of a search that visits a header's merge block first, then its continue
/// target, and only then its successors.
pub(crate) fn structured_order<'m, 'a>(blocks: &'m [Block<'a>]) -> Result<Vec<&'m Block<'a>>> {
    let positions: HashMap<Id, usize> = blocks.iter().map(|block| block.label).zip(0..).collect();
    let mut visited = vec![false; blocks.len()];
    let mut order = Vec::new();
    let mut path = vec![(&blocks[0], visiting_order(&blocks[0]).into_iter())];
    visited[0] = true;

    while let Some((block, next_blocks)) = path.last_mut() {
        let Some(label) = next_blocks.next() else {
            order.push(*block);
            path.pop();
            continue;
        };
        let &position = positions.get(&label).ok_or_else(|| malformed(format!("%{label} is not a block")))?;
        if !std::mem::replace(&mut visited[position], true) {
            path.push((&blocks[position], visiting_order(&blocks[position]).into_iter()));
        }
    }
    order.reverse();
    Ok(order)
}

fn visiting_order(block: &Block) -> Vec<Id> {
    let mut labels = Vec::new();
    if let Some(merge) = block.merge {
        let named_blocks = if merge.op == Op::LoopMerge { 2 } else { 1 };
        labels.extend(merge.operands.iter().take(named_blocks));
    }
    let operands = block.terminator.operands.iter();
    match block.terminator.op {
        Op::Branch => labels.extend(operands.take(1)),
        Op::BranchConditional => labels.extend(operands.skip(1).take(2).rev()),
        Op::Switch => labels.extend(operands.skip(1).step_by(2).rev()),
        _ => {}
    }
    labels
}
