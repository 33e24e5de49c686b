//! The shipped rule files and the unusual ones in `rules/`, each compiled and interpreted.

use sorites::{Algorithm, Engine, algorithms};

/// A rule file, with the forms of the facts that a random model for it has.
#[derive(Clone, Copy)]
pub struct Case {
    /// The name of the file.
    pub name: &'static str,
    /// Its text.
    pub rules: &'static str,
    /// Its generated parser.
    pub compiled: fn() -> Algorithm,
}

macro_rules! unusual {
    ($($name:ident)*) => {
        const UNUSUAL: &[Case] = &[$(Case {
            name: stringify!($name),
            rules: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/", stringify!($name), ".rules")),
            compiled: || {
                mod compiled {
                    include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
                }
                compiled::algorithm()
            },
        }),*];
    };
}

include!(concat!(env!("OUT_DIR"), "/unusual.rs"));

/// The generated code of the first few [random programs](crate::programs), by their seeds.
pub const RANDOM_PROGRAMS: &[fn() -> Algorithm] = include!(concat!(env!("OUT_DIR"), "/random.rs"));

/// Every case, the shipped ones first. Those that read scores, or facts from each example, are held
/// against libraries in `python/tests/test_published.py` instead.
pub fn all() -> impl Iterator<Item = Case> {
    let shipped = algorithms::ALL.iter().map(|it| Case {
        name: it.name,
        rules: it.rules,
        compiled: it.algorithm,
    });
    shipped
        .filter(|it| ["input facts", "max=", "min="].iter().all(|part| !it.rules.contains(part)))
        .chain(UNUSUAL.iter().copied())
}

/// The case with this name.
pub fn named(name: &str) -> Case {
    all().find(|case| case.name == name).expect("there is such a case")
}

impl Case {
    /// The rules on the interpreter.
    pub fn interpreted(&self) -> Algorithm {
        sorites::interpret(self.name, self.rules).expect("the rules are good")
    }

    /// Both engines as the case has them compiled, both on the plan as it is, and last the interpreter.
    pub fn engines(&self) -> [Algorithm; 5] {
        let on = |algorithm: &Algorithm, engine| {
            algorithm.clone().with_engine(engine).expect("it has that engine")
        };
        let (compiled, interpreted) = ((self.compiled)(), self.interpreted());
        let dense = if self.has_trees() { Engine::Agenda } else { Engine::Bucket };
        [
            on(&compiled, dense),
            on(&compiled, Engine::Agenda),
            on(&interpreted, dense),
            on(&interpreted, Engine::Agenda),
            interpreted,
        ]
    }

    /// How many sentences an input has.
    pub fn sentences(&self) -> usize {
        let text = self.as_written();
        (text.matches("input t").count() + text.matches("input string").count()).max(1)
    }

    /// Its text with any common files that it includes, and with no relation inlined.
    pub fn as_written(&self) -> String {
        let include = |text: String, (name, own): &(&str, &str)| {
            text.replace(&format!("include {name}."), own)
        };
        let text = sorites_rules::COMMON.iter().fold(self.rules.to_string(), include);
        Vec::from_iter(text.lines().filter(|line| !line.starts_with("inline "))).join("\n")
    }

    /// Whether those are trees, for which there is no bucket parser.
    pub fn has_trees(&self) -> bool {
        self.rules.contains("input trees")
    }

    /// For each line that reads arcs or spans, whether it is arcs.
    pub fn scored(&self) -> impl Iterator<Item = bool> + use<> {
        let lines = self
            .rules
            .lines()
            .filter(|it| it.starts_with("input arcs") || it.starts_with("input spans"));
        lines.map(|line| line.contains("arcs"))
    }

    /// Facts in which `N` stands for any nonterminal, `W` for any word and `D` for any digit.
    pub fn forms(&self) -> Vec<&'static str> {
        let forms = match self.name {
            "cky" | "constrained_cky" => {
                "start(N); rule(N, [W]); rule(N, [N]); rule(N, [N, N]); rule(N, [W, N]); rule(N, [N, W, N]); rule(N, [N, N, N, N])"
            }
            // A recursive grammar has derivations without end for every prefix, and those cannot be
            // listed. So no recursive symbol is reached here. `context_free.rs` has the rest.
            "prefix" => {
                "start(a); rule(a, [b]); rule(a, [W, b]); rule(a, [b, W, b]); rule(b, []); rule(b, [W]); rule(b, [W, d]); rule(c, [N, N]); rule(c, [W]); rule(d, [W, W])"
            }
            "earley" | "ghr" | "left_corner" => {
                "start(N); rule(N, []); rule(N, [W]); rule(N, [N]); rule(N, [N, N]); rule(N, [W, N]); rule(N, [N, W, N]); rule(N, [N, N, N])"
            }
            "brackets" | "eisner" => return Vec::new(),
            "cfd" => {
                "diagram(W, a); diagram(W, N); case(a, N, b, c); case(N, N, unit, unit); case(b, N, N, empty); factor(a, b, c); variable(N)"
            }
            "crf" => "first(N); last(N); transition(N, N); emission(N, W)",
            "dmv" => {
                "root(W); child(left, W, W); child(right, W, W); go(left, W, none); go(right, W, none); go(left, W, some); \
                 go(right, W, some); stop(left, W, none); stop(right, W, none); stop(left, W, some); stop(right, W, some)"
            }
            "edit_distance" => "copy; substitute; delete; insert",
            "ccg" => {
                "start(a); lex(a, W); lex(N, W); lex(fun(a, right, a), W); lex(fun(N, left, N), W); \
                 lex(fun(fun(a, left, N), right, fun(N, right, a)), W); compose(right, right); compose(left, right); \
                 compose(right, [left, right])"
            }
            "rtg" | "rtg_trees" => {
                "start(N); rule(N, [tree(W, [])]); rule(N, [tree(W, [N])]); rule(N, [N, tree(W, [])]); rule(N, []); \
                 rule(N, [tree(W, [N, tree(W, [])])])"
            }
            "xr" | "xr_outputs" => {
                "start(N); rule(N, any, [tree(W, [])]); rule(N, any(W), []); rule(N, any, [tree(W, []), call(N, [])]); \
                 rule(N, tree(W, [any]), [tree(W, [call(N, [down])])]); \
                 rule(N, tree(W, [any, any]), [call(N, [down, right]), call(N, [down, right])])"
            }
            "tag" => {
                "start(a); skip(a); initial(a, node(a, may, [W])); initial(a, node(a, never, [W, site(a)])); \
                 auxiliary(a, node(a, may, [W, foot])); auxiliary(a, node(a, never, [node(a, may, [foot, W])]))"
            }
            "pda" => {
                "start(N, a); stop(N); move(N, W, N, N, []); move(N, W, a, N, [N]); move(N, W, N, N, [N, N]); move(a, [], b, b, [])"
            }
            "wfsa" => "start(N); stop(N); arc(N, W, N); arc(N, W, N); arc(N, [], N)",
            "wfst" => {
                "start(N); stop(N); arc(N, W, W, N); arc(N, W, [], N); arc(N, [], W, N); arc(N, [], [], N)"
            }
            "unigram" => "piece([W]); piece([W]); piece([W, W]); piece([W, W, W])",
            "hmm" => "start(N); stop(N); transition(N, N); emission(N, W)",
            "ibm1" => "lex(W, W); lex([], W)",
            "itg" => {
                "start(N); rule(N, straight, N, N); rule(N, inverted, N, N); lex(N, W, W); lex(N, W, []); lex(N, [], W)"
            }
            "phrasal_itg" => {
                "straight; inverted; pair([W], [W]); pair([W, W], [W]); pair([W], [W, W]); pair([W], []); pair([], [W])"
            }
            "plitg" => {
                "start(N); stop(N); move(N, straight_left, N, N); move(N, straight_right, N, N); \
                 move(N, inverted_left, N, N); move(N, inverted_right, N, N); \
                 lex(N, W, W); lex(N, W, []); lex(N, [], W)"
            }
            "ltg" => {
                "start(N); stop(N); rule(N, W, W, N, [], []); rule(N, W, [], N, [], W); \
                 rule(N, [], W, N, W, []); rule(N, [], [], N, W, W); rule(N, W, [], N, [], []); \
                 rule(N, [], [], N, W, []); rule(N, [], W, N, [], []); rule(N, [], [], N, [], W)"
            }
            "two_way_ibm1" => {
                "translate(forward, W, W); translate(backward, W, W); null(forward, W); null(backward, W)"
            }
            "two_way_hmm" => {
                "translate(forward, W, W); translate(backward, W, W); null(forward, W); null(backward, W); \
                 jump(forward, D); jump(backward, D); jump(forward, -1); jump(backward, -1); \
                 ahead(forward); ahead(backward); behind(forward); behind(backward); skip(forward); skip(backward)"
            }
            "litg" => {
                "start(N); stop(N); rule(N, straight_left, W, W, N); rule(N, straight_right, W, W, N); \
                 rule(N, inverted_left, W, W, N); rule(N, inverted_right, W, W, N); \
                 rule(N, straight_left, W, [], N); rule(N, inverted_right, [], W, N)"
            }
            _ => self
                .rules
                .lines()
                .find_map(|line| line.strip_prefix("% facts: "))
                .expect("it lists its facts"),
        };
        forms.split("; ").collect()
    }
}
