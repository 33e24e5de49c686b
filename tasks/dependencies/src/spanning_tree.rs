//! The maximum spanning tree of a directed graph, by the algorithm of Chu and Liu (1965) and Edmonds (1967).
//!
//! Each node takes its best arc. If those make a cycle, the cycle becomes one node, and an arc into it is scored by what it gains over
//! the arc that it would replace. That is a greedy algorithm and no deduction, so it is no rule file.

/// The root is the node 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub head: usize,
    pub dependent: usize,
    pub score: f64,
}

/// For each node but the root, the place of its arc in the best tree. Each must have an arc from the root.
pub(crate) fn spanning_tree(nodes: usize, arcs: &[Arc]) -> Vec<usize> {
    // A cycle that is contracted gets the next number, and is the parent of its members.
    let (mut parents, mut taken) = (Vec::from_iter(0..nodes), vec![None; nodes]);
    let mut entering = vec![Vec::new(); nodes];
    arcs.iter()
        .enumerate()
        .for_each(|(place, arc)| entering[arc.dependent].push((place, arc.score)));
    let mut node = 1;
    while node < parents.len() {
        let head = |place: usize| ancestors(&parents, arcs[place].head).last().unwrap_or(0);
        entering[node].retain(|it| head(it.0) != node);
        let best = entering[node].iter().copied().reduce(|a, b| if b.1 > a.1 { b } else { a });
        let (place, score) = best.expect("it has an arc from the root");
        entering[node].iter_mut().for_each(|it| it.1 -= score);
        taken[node] = Some(place);
        let above = |&own: &usize| taken[own].map(head).filter(|&it| it != node);
        let cycle = Vec::from_iter(std::iter::successors(Some(node), above));
        if cycle.last().is_some_and(|&last| taken[last].is_some()) {
            let merged = cycle.iter().flat_map(|&it| std::mem::take(&mut entering[it])).collect();
            cycle.iter().for_each(|&member| parents[member] = entering.len());
            parents.push(entering.len());
            entering.push(merged);
            taken.push(None);
        }
        node += 1;
    }
    // The arc into a cycle replaces that of the member which it enters, and so on down to a node of the graph.
    let (mut tree, mut is_replaced) = (vec![0; nodes - 1], vec![false; parents.len()]);
    for (node, place) in taken.into_iter().enumerate().rev() {
        let Some(place) = place.filter(|_| !is_replaced[node]) else { continue };
        tree[arcs[place].dependent - 1] = place;
        let entered = ancestors(&parents, arcs[place].dependent).take_while(|&it| it != node);
        entered.for_each(|it| is_replaced[it] = true);
    }
    tree
}

/// A node, and then each cycle that holds it.
fn ancestors(parents: &[usize], node: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(node), |&own| Some(parents[own]).filter(|&it| it != own))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_tree(heads: &[usize]) -> bool {
        let up = |node: usize| if node == 0 { 0 } else { heads[node - 1] };
        (1..=heads.len()).all(|node| heads.iter().fold(node, |node, _| up(node)) == 0)
    }

    #[test]
    fn it_equals_enumeration() {
        for seed in 0..400 {
            let (mut random, words) = (fastrand::Rng::with_seed(seed), seed as usize % 5 + 1);
            let pairs = (0..=words).flat_map(|head| (1..=words).map(move |it| (head, it)));
            let arcs = Vec::from_iter(pairs.map(|(head, dependent)| Arc {
                head,
                dependent,
                score: f64::from(random.i8(-3..if head == 0 { 2 } else { 9 })),
            }));
            let score = |heads: &[usize]| -> f64 {
                heads.iter().zip(0..).map(|(head, word)| arcs[head * words + word].score).sum()
            };
            let all = (0..(words + 1).pow(words as u32)).map(|code| {
                Vec::from_iter((0..words as u32).map(|it| code / (words + 1).pow(it) % (words + 1)))
            });
            let best = all.filter(|it| is_tree(it)).map(|it| score(&it)).fold(f64::MIN, f64::max);
            let found =
                Vec::from_iter(spanning_tree(words + 1, &arcs).iter().map(|&it| arcs[it].head));
            assert!(is_tree(&found) && score(&found) == best, "seed {seed}");
        }
    }
}
