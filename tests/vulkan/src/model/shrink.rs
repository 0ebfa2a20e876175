//! Cuts a failing program down to the draws that it needs in order to fail.

use super::{Program, Step};

/// Dropping a draw always leaves a valid program.
pub fn shrink(mut program: Program, fails: impl Fn(&Program) -> bool) -> Program {
    let mut needed = 0;
    loop {
        let mut countdown = Some(needed);
        let smaller = Program { steps: without_draw(&program.steps, &mut countdown), ..program.clone() };
        if countdown.is_some() {
            return program;
        }
        if fails(&smaller) { program = smaller } else { needed += 1 }
    }
}

/// Drops the draw at which `countdown` runs out.
fn without_draw(steps: &[Step], countdown: &mut Option<usize>) -> Vec<Step> {
    let keep = |step: &Step| match step {
        Step::Draw(_) => {
            let dropped = *countdown == Some(0);
            *countdown = countdown.and_then(|left| left.checked_sub(1));
            (!dropped).then(|| step.clone())
        }
        Step::Pass(pass, body) => Some(Step::Pass(*pass, without_draw(body, countdown))),
        Step::Count(body) => Some(Step::Count(without_draw(body, countdown))),
        &Step::If { value, inverted, ref body } => {
            Some(Step::If { value, inverted, body: without_draw(body, countdown) })
        }
        Step::Secondaries(pass, buffers) => Some(Step::Secondaries(
            *pass,
            buffers.iter().map(|body| without_draw(body, countdown).into()).collect(),
        )),
        _ => Some(step.clone()),
    };
    steps.iter().filter_map(keep).collect()
}
