//! Gives each value and each cell a column, with as few columns and as few copies as a linear scan finds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Register;
use crate::error::Result;
use crate::ir::{Inst, Program, Value};
use crate::limits;
use crate::optimise::{Cells, loop_partners};

/// Instruction `n` reads at time `2n` and writes at `2n + 1`, so its result may take the column of an argument.
#[derive(Clone, Copy)]
struct Life {
    start: usize,
    end: usize,
}

pub(super) struct Allocation {
    /// `None` for a result that nothing uses.
    pub of_value: Vec<Option<usize>>,
    pub of_cell: Vec<Option<usize>>,
    pub columns: usize,
}

pub(super) fn allocate(program: &mut Program, cells: &Cells) -> Result<Allocation> {
    let (values, mut lives) = lives(program, cells);
    let homes = share_cells(&program.instructions, cells, &values, &mut lives);

    // The caller reads and writes the registers, so each keeps its column.
    let (mut columns, mut column_of) = (0, vec![None; cells.count + values.len()]);
    for register in (0..Register::COUNT).filter(|&it| lives[it].is_some() || it == Register::LIVE.number()) {
        (column_of[register], columns) = (Some(columns), columns + 1);
    }
    lives.extend(values.iter().zip(&homes).map(|(life, home)| life.filter(|_| home.is_none())));
    let mut waiting = Vec::from_iter((Register::COUNT..lives.len()).filter_map(|it| Some((lives[it]?, it))));
    // A barrier jumps to the epilogue and back, so that must not use the columns of what comes before it.
    if program.instructions.iter().any(|inst| matches!(inst, Inst::Barrier)) {
        let epilogue =
            2 * program.instructions.iter().position(|inst| matches!(inst, Inst::Epilogue)).unwrap_or(0);
        waiting.iter_mut().filter(|(life, _)| life.start > epilogue).for_each(|(life, _)| life.start = 0);
    }
    waiting.sort_by_key(|(life, _)| life.start);

    let (mut taken, mut free) = (BinaryHeap::new(), Vec::new());
    for (life, owner) in waiting {
        while let Some(&Reverse((end, column))) = taken.peek()
            && end < life.start
        {
            taken.pop();
            free.push(column);
        }
        // The column that was freed last is the likeliest to be in the cache.
        let column = free.pop().unwrap_or(columns);
        columns = limits::LIVE_VALUES.check(columns.max(column + 1))?;
        taken.push(Reverse((life.end, column)));
        column_of[owner] = Some(column);
    }
    let of_value =
        homes.iter().enumerate().map(|(value, home)| column_of[home.unwrap_or(cells.count + value)]);
    let of_value = of_value.collect();
    column_of.truncate(cells.count);
    Ok(Allocation { of_value, of_cell: column_of, columns })
}

/// The life of each value that is used, and of each cell.
fn lives(program: &mut Program, cells: &Cells) -> (Vec<Option<Life>>, Vec<Option<Life>>) {
    let partners = loop_partners(&program.instructions);
    let (mut made_at, mut values) = (vec![0; program.values], vec![None::<Life>; program.values]);
    let (mut lives, mut loops) = (vec![None; cells.count], Vec::new());
    for (place, inst) in program.instructions.iter_mut().enumerate() {
        // A call writes its results for some lanes before it reads its arguments for others.
        let read = 2 * place + usize::from(matches!(inst, Inst::Call { .. }));
        inst.visit_arguments(|value| {
            let Value::Computed(number) = *value else { return };
            let (made, life) = (made_at[number as usize], &mut values[number as usize]);
            // Each round of a loop needs what it takes from before the loop.
            let end =
                loops.iter().find(|&&start| start > made).map_or(read, |&start| 2 * partners[start] + 1);
            include(life, Life { start: 2 * made + 1, end });
        });
        inst.results().iter().for_each(|&result| made_at[result as usize] = place);
        if let Some(cell) = cells.loaded_by(inst).or(cells.stored_by(inst)) {
            let (first, last) = loops.first().map_or((place, place), |&start| (start, partners[start]));
            include(&mut lives[cell], Life { start: 2 * first, end: 2 * last + 1 });
        }
        match inst {
            Inst::Loop => loops.push(place),
            Inst::EndLoop(_) => _ = loops.pop(),
            _ => (),
        }
    }
    (values, lives)
}

fn include(life: &mut Option<Life>, more: Life) {
    *life = Some(life.map_or(more, |it| Life { start: it.start.min(more.start), end: it.end.max(more.end) }));
}

/// For each value, the cell whose column it can share, which makes its load or its store free.
fn share_cells(
    instructions: &[Inst],
    cells: &Cells,
    values: &[Option<Life>],
    lives: &mut [Option<Life>],
) -> Vec<Option<usize>> {
    let (mut accesses, mut stores) = (vec![Vec::new(); cells.count], vec![Vec::new(); cells.count]);
    let (mut first_store, mut branches) = (vec![None; values.len()], Vec::new());
    for (place, inst) in instructions.iter().enumerate() {
        cells
            .loaded_by(inst)
            .or(cells.stored_by(inst))
            .into_iter()
            .for_each(|cell| accesses[cell].push(place));
        cells.stored_by(inst).into_iter().for_each(|cell| stores[cell].push(place));
        match *inst {
            Inst::Store { value: Value::Computed(number), .. } if let Some(cell) = cells.stored_by(inst) => {
                first_store[number as usize].get_or_insert((place, cell));
            }
            Inst::If(_) | Inst::EndIf | Inst::Loop | Inst::EndLoop(_) | Inst::Barrier => branches.push(place),
            _ => (),
        }
    }
    let next = |places: &[usize], after: usize| {
        places.get(places.partition_point(|&place| place <= after)).copied().unwrap_or(instructions.len())
    };

    let (mut homes, mut busy_until) = (vec![None; values.len()], vec![0; cells.count]);
    for (place, inst) in instructions.iter().enumerate() {
        for &result in inst.results() {
            let Some(life) = values[result as usize] else { continue };
            let outlasts_store = |cell: usize, after| 2 * next(&stores[cell], after) < life.end;
            let loaded = cells.loaded_by(inst).filter(|&cell| !outlasts_store(cell, place));
            // It can be made in the cell if nothing needs the cell's old value from here on.
            let stored = first_store[result as usize].filter(|&(store, cell)| {
                next(&accesses[cell], place) == store
                    && next(&branches, place) > store
                    && busy_until[cell] < life.start
                    && !outlasts_store(cell, store)
            });
            if let Some(cell) = loaded.or(stored.map(|(_, cell)| cell)) {
                homes[result as usize] = Some(cell);
                busy_until[cell] = busy_until[cell].max(life.end);
                include(&mut lives[cell], life);
            }
        }
    }
    homes
}
