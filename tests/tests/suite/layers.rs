//! Layers on the tensor engine, which differentiates its steps, against the same layers on the interpreter.

use sorites::__runtime::cost_model::Override;
use sorites::layer::{Arrays, Batch, Layer};
use sorites::{Algorithm, Engine, Error, Model};
use sorites_ir::{Role, TapeKind};
use sorites_tests::programs::Trial;

/// Arrays for three examples, with a direction to move them in.
struct Given {
    scores: Vec<(String, Vec<usize>, [Vec<f64>; 2])>,
    integers: Vec<(String, Vec<usize>, Vec<i64>)>,
}

impl Given {
    /// Every axis has `extent` entries. The longest example has `longest` tokens, which are 2 and 3.
    fn new(
        algorithm: &Algorithm,
        parameters: &[&str],
        [extent, longest]: [usize; 2],
        scale: f64,
        seed: u64,
    ) -> Given {
        let (program, mut random) = (algorithm.program(), fastrand::Rng::with_seed(seed));
        let mut given = Given { scores: Vec::new(), integers: Vec::new() };
        for (place, relation) in program.relations.iter().enumerate() {
            let is_shared = relation.role == Role::Parameter;
            let is_scored = program.scored.iter().any(|it| it.relation.0 == place);
            if is_scored
                || relation.role == Role::Example
                || is_shared && parameters.contains(&&*relation.name)
            {
                let shape =
                    [vec![3; usize::from(!is_shared)], vec![extent; relation.columns.len()]]
                        .concat();
                let count = shape.iter().product();
                let mut score =
                    || if random.u8(..16) == 0 { f64::NEG_INFINITY } else { -scale * random.f64() };
                let scores = Vec::from_iter((0..count).map(|_| score()));
                let direction = Vec::from_iter((0..count).map(|_| random.f64() - 0.5));
                given.scores.push((relation.name.clone(), shape, [scores, direction]));
            }
        }
        for tape in &program.tapes {
            let name = |relation| program.relation(relation).name.clone();
            let lengths = [longest, random.usize(..=longest), random.usize(..=longest)];
            given.integers.push((name(tape.end), vec![3], lengths.map(|it| it as i64).into()));
            let words = (
                name(tape.token),
                vec![3, longest],
                (0..3 * longest).map(|_| random.i64(2..4)).collect(),
            );
            given.integers.extend((tape.kind != TapeKind::Length).then_some(words));
        }
        given
    }

    /// The batch, and then the direction.
    fn batches(&self) -> [Batch<'_, f64>; 2] {
        let [batch, direction] = [0, 1].map(|which| {
            self.scores.iter().fold(Batch::new(), |all, it| all.scores(&it.0, &it.1, &it.2[which]))
        });
        let batch = self.integers.iter().fold(batch, |all, it| all.integers(&it.0, &it.1, &it.2));
        [batch.weighted(&[1.0, -2.0, 0.5]).sequential(), direction]
    }

    /// Each kind of result, as a list of numbers.
    fn results(&self, layer: &Layer) -> Result<Vec<(&'static str, Vec<f64>)>, Error> {
        let ([batch, direction], flat) =
            (&self.batches(), |it: Arrays<f64>| it.into_values().flatten().collect());
        let (slopes, products) = layer.slopes(batch, direction)?;
        Ok(vec![
            ("values", layer.value(batch)?),
            ("marginals", flat(layer.marginals(batch)?.1)),
            ("slopes", slopes),
            ("second derivatives", flat(products)),
            ("entropies", layer.entropy(batch)?),
            ("best scores", layer.viterbi().value(batch)?),
            ("best two", layer.k_best(batch, 2)?.into_iter().flat_map(|it| it.0).collect()),
        ])
    }

    /// It says whether the tensor engine took the rules and found some marginal. Where the interpreter gives no result, nothing is compared.
    fn assert_agreement(
        &self,
        algorithm: &Algorithm,
        model: &Model,
        seed: u64,
        report: &str,
    ) -> bool {
        let layer = |algorithm: Algorithm| Layer::new(&algorithm, model).unwrap();
        let Ok(at_random) = algorithm.clone().with_override(Override::Random(seed)) else {
            return false;
        };
        let Ok(expected) =
            self.results(&layer(algorithm.clone().with_engine(Engine::Interpreter).unwrap()))
        else {
            return false;
        };
        let layers = [algorithm.clone(), at_random].map(layer);
        for layer in &layers {
            let found = self.results(layer).unwrap_or_else(|error| panic!("{error}\n{report}"));
            for ((name, found), (_, expected)) in found.iter().zip(&expected) {
                let is_near =
                    |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= 1e-6 * b.abs().max(1.0);
                let place = found.iter().zip(expected).position(|it| !is_near(it));
                let pair = place.map(|it| (it, found[it], expected[it]));
                assert_eq!(pair, None, "the {name} differ in\n{report}");
            }
        }
        layers[0].is_compiled(&self.batches()[0]).unwrap()
            && expected[1].1.iter().any(|&it| it != 0.0)
    }
}

/// The same text with an integer for each of a trial's symbols.
fn with_integers(text: &str) -> String {
    let text = text.replace("\"x\"", "2").replace("\"y\"", "3");
    let pieces = text.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_');
    pieces
        .map(|piece| match piece.split_at(piece.len() - 1) {
            ("a", end) => format!("0{end}"),
            ("b", end) => format!("1{end}"),
            _ => piece.to_string(),
        })
        .collect()
}

#[test]
fn random_programs_give_the_derivatives_of_the_interpreter() {
    let seeds = crate::random_programs::seeds(0..600);
    let agrees = |&seed: &u64| {
        let (trial, scale) = (Trial::new(seed), [4.0, 4.0, 900.0][seed as usize % 3]);
        let (rules, model) = (with_integers(&trial.rules()), with_integers(&trial.model()));
        let Ok(algorithm) = sorites::from_rules("random", &rules) else { return false };
        let given = Given::new(&algorithm, &["p", "q", "jump"], [4, 3], scale, seed);
        let report = format!("seed {seed}:\n{rules}{model}{:?}", given.integers);
        given.assert_agreement(
            &algorithm,
            &Model::from_text("random", &model).unwrap(),
            seed,
            &report,
        )
    };
    let (compiled, all) = (seeds.clone().filter(agrees).count(), seeds.count());
    println!("{compiled} of {all} were compiled and had marginals");
    assert!(compiled * 20 > all);
}

/// The weights of these chains are far beyond the range of a float, so their charts are rescaled on the way there and back.
#[test]
fn long_chains_give_the_derivatives_of_the_interpreter() {
    let start = "input length(end). input facts(emit/1, skip/1). f(0) += 1.
        f(I + 1) += f(I) * emit(I). f(I + 3) += f(I) * skip(I) * 1e-30.";
    for end in
        ["goal += f(N) * end(N).", "goal += f(N - 9) * end(N) * skip(0). goal += f(N) * end(N)."]
    {
        for middle in [
            "",
            "f(I) += skip(I) * 1e-250 for I = 17.",
            "f(J) += f(I) * skip(J) * 1e-40 for I < J, J - I <= 4.",
        ] {
            let rules = [start, middle, end].join(" ");
            let algorithm = sorites::from_rules("chain", &rules).unwrap();
            let given = Given::new(&algorithm, &[], [121, 120], 40.0, 1);
            assert!(given.assert_agreement(&algorithm, &Model::default(), 0, &rules));
        }
    }
}

#[test]
fn a_cycle_among_labels_is_run_backwards() {
    let rules =
        "input facts(emit/2). f(0, 0) += 1. f(Y, I + 1) += f(X, I) * emit(I, X) * move(X, Y).
        f(Y, I) += f(X, I) * silent(X, Y). goal += f(1, N) * end(N).";
    let algorithm = sorites::from_rules("silent moves", rules).unwrap();
    let model =
        Model::from_text("model", "silent(0, 1) = 0.5. silent(1, 2) = 0.25. silent(2, 0) = 0.75.")
            .unwrap();
    assert!(
        Given::new(&algorithm, &["move"], [4, 4], 3.0, 0)
            .assert_agreement(&algorithm, &model, 0, rules)
    );
}
