//! Strongly connected components by Tarjan's algorithm, without recursion.

use crate::core::image::{Array, image};

/// The components of a graph, each after all those that it depends on.
#[derive(Debug, Default)]
pub(crate) struct Components {
    /// The nodes, component by component, and in ascending order within one.
    nodes: Array<u32>,
    /// For each component, twice the place where it ends, and one more if it has a cycle.
    ends: Array<u32>,
}

image!(Components { nodes, ends });

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

struct Visit<I> {
    node: usize,
    number: u32,
    dependencies: I,
    has_loop: bool,
}

impl Components {
    pub fn new<I: Iterator<Item = usize>>(size: usize, dependencies: impl Fn(usize) -> I) -> Self {
        let mut components = Components::default();
        // The lowest visiting number that each open node is known to reach.
        let mut lowest = vec![UNSEEN; size];
        let (mut open, mut path, mut visits) = (Vec::new(), Vec::<Visit<I>>::new(), 0);
        for root in 0..size {
            let mut entering = (lowest[root] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    visits += 1;
                    lowest[node] = visits;
                    open.push(node as u32);
                    path.push(Visit {
                        node,
                        number: visits,
                        dependencies: dependencies(node),
                        has_loop: false,
                    });
                }
                let Some(visit) = path.last_mut() else { break };
                match visit.dependencies.next() {
                    Some(next) if lowest[next] == UNSEEN => entering = Some(next),
                    Some(next) => {
                        visit.has_loop |= next == visit.node;
                        lowest[visit.node] = lowest[visit.node].min(lowest[next]);
                    }
                    None => {
                        let Visit { node, number, has_loop, .. } = *visit;
                        path.pop();
                        if lowest[node] == number {
                            components.close(node, has_loop, &mut open, &mut lowest);
                        } else if let Some(parent) = path.last() {
                            lowest[parent.node] = lowest[parent.node].min(lowest[node]);
                        }
                    }
                }
            }
        }
        components
    }

    fn close(&mut self, root: usize, has_loop: bool, open: &mut Vec<u32>, lowest: &mut [u32]) {
        let start = open.iter().rposition(|&node| node as usize == root).expect("the root is open");
        let members = &mut open[start..];
        members.sort_unstable();
        members.iter().for_each(|&node| lowest[node as usize] = DONE);
        let is_cyclic = has_loop || members.len() > 1;
        self.nodes.to_mut().extend(open.drain(start..));
        self.ends.to_mut().push(2 * self.nodes.len() as u32 + u32::from(is_cyclic));
    }

    /// The members of each component, and whether it has a cycle.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&[u32], bool)> {
        self.ends.iter().enumerate().map(|(index, &end)| {
            let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous] / 2);
            (&self.nodes[start as usize..end as usize / 2], end % 2 == 1)
        })
    }
}
