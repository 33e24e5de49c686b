//! Joins the clearing of a row with the steps that add rows to it. The head is then written once, and never read.

use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::machine::code::{
    Assignment, Body, Lanes, Op, Read, Routine, Sites, Stride, Work,
};
use crate::engine::tensor::machine::fused;
use crate::engine::tensor::machine::memory::TILES;

/// Makes `step` a part of the routine that clears its head. It gives `step` back if either does not suit.
pub(super) fn fuse(
    clearing: &mut Routine,
    step: Routine,
    arithmetic: Arithmetic,
) -> Option<Routine> {
    if !adds_a_row(&step) || has_loops(clearing) {
        return Some(step);
    }
    let (start, width, lanes) = match &mut clearing.body {
        Body::Assignment(own) if own.steps.iter().filter(|it| gathers(it)).count() < TILES => {
            own.steps.push(step);
            return None;
        }
        &mut Body::Clear(slot, cells) => (Stride { slot, per_lane: 0, per_term: 0 }, cells, None),
        Body::Sites(Sites { work: Work::Clear, lanes, stores }) => match stores[0] {
            (start, labels, apart)
                if (labels == 1 || apart == 1)
                    && (lanes.is_none() || start.per_lane == labels as i64) =>
            {
                (start, labels, lanes.take())
            }
            _ => return Some(step),
        },
        _ => return Some(step),
    };
    let run = fused::choose(arithmetic);
    clearing.body =
        Body::Assignment(Box::new(Assignment { start, width, lanes, steps: vec![step], run }));
    None
}

fn has_loops(routine: &Routine) -> bool {
    routine.ops.iter().any(|it| matches!(it, Op::Loop(..) | Op::Scan(..)))
}

fn adds_a_row(step: &Routine) -> bool {
    let Body::Kernel(kernel) = &step.body else { return false };
    !has_loops(step)
        && kernel.terms.is_none()
        && matches!(kernel.lanes, Lanes::Loop(_))
        && kernel.head.is_direct(true)
}

/// Such a step needs a tile.
fn gathers(step: &Routine) -> bool {
    matches!(&step.body, Body::Kernel(kernel) if kernel.operands.iter().any(|it| matches!(it, Read::Gathered { .. })))
}
