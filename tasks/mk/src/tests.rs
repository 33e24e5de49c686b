//! Holds the diagrams, as the rule file reads them, against enumeration.

use sorites_runtime::{Inside, Model, Parser};

use crate::Representation;

const LIMIT: usize = 1 << 12;

/// A table of the assignments to some variables under which a feature fires, or which a constraint allows.
struct Table {
    scope: Vec<usize>,
    rows: Vec<Vec<usize>>,
    feature: Option<usize>,
}

/// The last weighs one, since the model lacks it.
const WEIGHTS: [f64; 4] = [0.3, 1.7, 2.9, 1.0];

fn assignments(sizes: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    sizes.fold(vec![Vec::new()], |all, size| {
        all.iter().flat_map(|start| (0..size).map(move |it| [&start[..], &[it]].concat())).collect()
    })
}

fn table(
    random: &mut fastrand::Rng,
    sizes: &[usize],
    scope: Vec<usize>,
    feature: Option<usize>,
) -> Table {
    let mut rows = assignments(scope.iter().map(|&it| sizes[it]));
    rows.retain(|_| random.u8(..4) < if feature.is_some() { 2 } else { 3 });
    Table { scope, rows, feature }
}

/// `not(true)` is there for a table with no rows, and `number` makes two tables that are alike different facts.
fn spelt(Table { scope, rows, feature }: &Table, number: usize) -> String {
    let row = |row: &Vec<usize>| {
        Vec::from_iter(scope.iter().zip(row).map(|(x, value)| format!("is(x{x}, {value})")))
    };
    let rows = String::from_iter(rows.iter().map(|it| format!(", and({})", row(it).join(", "))));
    let condition = format!("or(not(and(true{})){rows})", ", true".repeat(number));
    feature
        .map_or(format!("constraint({condition}). "), |it| format!("feature(f{it}, {condition}). "))
}

/// It returns whether any assignment meets the constraints.
fn assert_equals_enumeration(sizes: &[usize], tables: &[Table]) -> bool {
    let (mut total, mut best, mut counts, mut weighed) = (0.0, 0.0f64, [0.0; 3], Vec::new());
    for values in assignments(sizes.iter().copied()) {
        let holds = |table: &Table| {
            table.rows.contains(&table.scope.iter().map(|&it| values[it]).collect())
        };
        if tables.iter().all(|it| it.feature.is_some() || holds(it)) {
            let fired =
                Vec::from_iter(tables.iter().filter(|it| holds(it)).filter_map(|it| it.feature));
            let weight: f64 = fired.iter().map(|&it| WEIGHTS[it]).product();
            (total, best) = (total + weight, best.max(weight));
            fired.iter().filter(|&&it| it < 3).for_each(|&it| counts[it] += weight);
            weighed.push((
                Vec::from_iter(values.iter().enumerate().map(|(x, it)| format!("is(x{x}, {it})"))),
                weight,
            ));
        }
    }
    let variables = sizes
        .iter()
        .enumerate()
        .map(|(x, &size)| format!("variable(x{x}, {:?}). ", Vec::from_iter(0..size)));
    let text = String::from_iter(
        variables.chain(tables.iter().zip(0..).map(|(table, number)| spelt(table, number))),
    );
    let model = String::from_iter((0..3).map(|it| format!("weight(f{it}) = {}. ", WEIGHTS[it])));
    let parser =
        Parser::new(&sorites_grammars::mk(), &Model::from_text("weights", &model).unwrap())
            .unwrap();
    let input =
        parser.input(&Representation::read(&text).unwrap().eliminate(LIMIT).unwrap()).unwrap();

    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-9 * b.abs();
    assert!(is_near(parser.value::<Inside>(&input).unwrap().ln().exp(), total), "{text}");
    let Some(found) = parser.best(&input).unwrap() else { return false };
    let mut chosen = found.outputs().unwrap().to_vec();
    chosen.sort();
    assert!(
        is_near(found.log_weight().exp(), best)
            && weighed.iter().any(|it| it.0 == chosen && is_near(it.1, best)),
        "{text}"
    );
    let marginals = parser.marginals(&input).unwrap().unwrap();
    assert!(
        marginals.counts().iter().zip(counts).all(|(&found, sum)| is_near(found, sum / total)),
        "{text}"
    );
    true
}

/// It is a(1, 3) b(2, 4) c(3, 4, 5) d(4, 5) e(6, 7), from section 10.2 of Liu (2004).
#[test]
fn the_example_of_the_report_equals_enumeration() {
    let (random, sizes) = (&mut fastrand::Rng::with_seed(1), [2; 7]);
    let scopes = [vec![0, 2], vec![1, 3], vec![2, 3, 4], vec![3, 4], vec![5, 6]];
    let features = [Some(0), Some(1), None, Some(2), Some(0)];
    let tables = Vec::from_iter(
        scopes.into_iter().zip(features).map(|(scope, it)| table(random, &sizes, scope, it)),
    );
    assert!(assert_equals_enumeration(&sizes, &tables));
}

#[test]
fn random_representations_equal_enumeration() {
    let solved = (0..150).filter(|&seed| {
        let random = &mut fastrand::Rng::with_seed(seed);
        let sizes = Vec::from_iter((0..random.usize(1..7)).map(|_| random.usize(1..4)));
        let tables = Vec::from_iter((0..random.usize(..9)).map(|_| {
            let count = random.usize(1..4);
            let (scope, feature) =
                (random.choose_multiple(0..sizes.len(), count), Some(random.usize(..6)));
            table(random, &sizes, scope, feature.filter(|&it| it < WEIGHTS.len()))
        }));
        assert_equals_enumeration(&sizes, &tables)
    });
    assert!((80..150).contains(&solved.count()));
}

fn joined(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Representation {
    let variables = (0..count).map(|x| format!("variable(x{x}, [0, 1]). "));
    let features = edges.map(|(a, b)| format!("feature(both, and(is(x{a}, 1), is(x{b}, 1))). "));
    Representation::read(&String::from_iter(variables.chain(features))).unwrap()
}

/// Taking the hub of the star first, as it is listed, would make a factor of all the variables.
#[test]
fn a_chain_and_a_star_have_diagrams_of_linear_size() {
    for from in [|it: usize| it - 1, |_| 0] {
        let diagram =
            joined(10_000, (1..10_000).map(|it| (from(it), it))).eliminate(LIMIT).unwrap();
        assert_eq!(diagram.matches("case(").count(), 4 * 9_999 + 2);
    }
}

#[test]
fn a_factor_that_would_be_too_large_is_refused_with_its_variables() {
    let clique = joined(13, (0..13).flat_map(|a| (0..a).map(move |b| (a, b))));
    let expected = "the variables x0, x1, x2, x3, x4, x5, x6, x7 and 5 more would share a factor of more than 4096 cases";
    assert_eq!(clique.eliminate(LIMIT).unwrap_err(), expected);
}
