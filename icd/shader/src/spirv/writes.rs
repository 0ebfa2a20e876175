//! Finds the variables that one instruction fills as a whole, and that nothing else writes.

use std::collections::{HashMap, HashSet};

use rspirv::spirv::{Op, StorageClass};

use super::{Id, Instruction, Module};

impl Module<'_> {
    /// The function and private variables that have just one writer, their initializer or an `OpStore`, which
    /// gives them the same value whenever it runs if it gives them a constant.
    pub fn variables_written_once(&self) -> HashSet<Id> {
        let bodies = self.functions().flat_map(|function| &function.blocks).flat_map(|block| &block.body);
        let instructions = Vec::from_iter(self.globals.iter().chain(bodies));
        let global_ids = HashSet::<Id>::from_iter(self.globals.iter().map(|global| global.result));

        // For each pointer, those that it may be made from, and which a write through it therefore changes.
        let mut sources = HashMap::<Id, Vec<Id>>::new();
        let mut whole_writes = HashMap::<Id, Vec<Id>>::new();
        let mut changed = Vec::new();
        for &Instruction { op, result, operands, .. } in instructions.iter().copied() {
            match (op, operands) {
                (Op::Variable, &[_, value]) => whole_writes.entry(result).or_default().push(value),
                (Op::Store, &[pointer, value, ..]) => whole_writes.entry(pointer).or_default().push(value),
                (
                    Op::AccessChain | Op::InBoundsAccessChain | Op::PtrAccessChain | Op::CopyObject,
                    &[base, ..],
                ) => {
                    sources.entry(result).or_default().push(base);
                }
                (Op::FunctionCall, &[function, ref arguments @ ..]) => {
                    let parameters = self.function(function).map_or(&[][..], |it| &it.parameters);
                    for (parameter, &argument) in parameters.iter().zip(arguments) {
                        sources.entry(*parameter).or_default().push(argument);
                    }
                }
                // `modf` and `frexp` write through their second argument.
                (Op::CopyMemory, &[pointer, ..]) | (Op::ExtInst, &[_, _, _, pointer]) => {
                    changed.push(pointer)
                }
                _ => (),
            }
        }

        changed.extend(whole_writes.keys().filter(|pointer| sources.contains_key(pointer)));
        let mut seen = HashSet::new();
        while let Some(pointer) = changed.pop() {
            if seen.insert(pointer) {
                changed.extend(sources.get(&pointer).into_iter().flatten());
            }
        }

        let is_written_once = |variable: &&Instruction| {
            let class = variable.operands.first().copied().and_then(StorageClass::from_u32);
            match (class, whole_writes.get(&variable.result).map(Vec::as_slice)) {
                // Each inlined call has variables of its own, but all calls share a private one.
                (Some(StorageClass::Function), Some([_])) => true,
                (Some(StorageClass::Private), Some([value])) => global_ids.contains(value),
                _ => false,
            }
        };
        let variables =
            instructions.into_iter().filter(|it| it.op == Op::Variable && !seen.contains(&it.result));
        variables.filter(is_written_once).map(|variable| variable.result).collect()
    }
}
