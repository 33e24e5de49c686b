//! Solves a looping bucket whose edges depend on the input, and so are listed afresh for each bucket. Take
//!
//! ```text
//! ways(J, C + V) += ways(J, C) * word(X, _, J) * coin(X, V).
//! ```
//!
//! The rules do not say that a coin is worth more than nothing, so the compiler finds no order for `C`. But the edges of each bucket
//! show that there is one.

use super::closure::{self, Closure, Edge};
use crate::engine::numeric::Arithmetic;

#[derive(Default)]
pub(super) struct Equations {
    /// Between cells of the chart.
    pub edges: Vec<Edge>,
    /// Scratch space for each cell, which is zero between uses.
    marks: Vec<u32>,
}

impl Equations {
    /// Turns what the cells are given into their values, and forgets the edges. It is `None` if a sum diverges.
    pub fn solve(&mut self, cells: &mut [f64], arithmetic: Arithmetic) -> Option<()> {
        self.marks.resize(self.marks.len().max(cells.len()), 0);
        if self.are_in_order() {
            closure::update(&self.edges, cells, arithmetic);
            self.edges.clear();
            return Some(());
        }
        let members = self.renumber();
        let mut values = Vec::from_iter(members.iter().map(|&cell| cells[cell as usize]));
        Closure::new(members.len(), std::mem::take(&mut self.edges), arithmetic)?
            .apply(&mut values, arithmetic);
        members.into_iter().zip(values).for_each(|(cell, value)| cells[cell as usize] = value);
        Some(())
    }

    /// Whether no edge leads into a cell that has been read by then.
    fn are_in_order(&mut self) -> bool {
        let late = self.edges.iter().position(|edge| {
            self.marks[edge.from as usize] = 1;
            self.marks[edge.to as usize] != 0
        });
        let seen = late.map_or(self.edges.len(), |it| it + 1);
        self.edges[..seen].iter().for_each(|edge| self.marks[edge.from as usize] = 0);
        late.is_none()
    }

    /// Numbers the ends of the edges from zero, and gives the cell of each number.
    fn renumber(&mut self) -> Vec<u32> {
        let mut members = Vec::new();
        for end in self.edges.iter_mut().flat_map(|Edge { to, from, .. }| [from, to]) {
            let mark = &mut self.marks[*end as usize];
            if *mark == 0 {
                members.push(*end);
                *mark = members.len() as u32;
            }
            *end = *mark - 1;
        }
        members.iter().for_each(|&cell| self.marks[cell as usize] = 0);
        members
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_may_come_in_any_order_and_go_round() {
        let (mut equations, edge) =
            (Equations::default(), |from, to, weight| Edge { to, from, weight });
        for (edges, expected) in [
            (vec![edge(0, 1, 2.0), edge(1, 3, 4.0)], [1.0, 2.0, 0.0, 8.0]),
            (vec![edge(1, 3, 4.0), edge(0, 1, 2.0)], [1.0, 2.0, 0.0, 8.0]),
            (vec![edge(0, 2, 1.0), edge(2, 2, 0.5)], [1.0, 0.0, 2.0, 0.0]),
        ] {
            let mut cells = [1.0, 0.0, 0.0, 0.0];
            equations.edges = edges;
            equations.solve(&mut cells, Arithmetic::SumProduct).unwrap();
            assert_eq!(cells, expected);
        }
    }
}
