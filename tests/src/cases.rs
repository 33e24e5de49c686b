//! The shipped rule files and the unusual ones in `rules/`, each compiled and interpreted.

use sorites::{Algorithm, algorithms};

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

/// Every case, the shipped ones first.
pub fn all() -> impl Iterator<Item = Case> {
    let shipped = algorithms::ALL.iter().map(|it| Case {
        name: it.name,
        rules: it.rules,
        compiled: it.algorithm,
    });
    shipped.chain(UNUSUAL.iter().copied())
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

    /// The generated parser and the interpreter.
    pub fn engines(&self) -> [Algorithm; 2] {
        [(self.compiled)(), self.interpreted()]
    }

    /// How many sentences an input has.
    pub fn sentences(&self) -> usize {
        self.rules.matches("input tokens").count().max(1)
    }

    /// Facts in which `N` stands for any nonterminal, `W` for any word and `D` for any digit.
    pub fn forms(&self) -> Vec<&'static str> {
        let forms = match self.name {
            "cky" => {
                "start(N); rule(N, [W]); rule(N, [N]); rule(N, [N, N]); rule(N, [W, N]); rule(N, [N, W, N]); rule(N, [N, N, N, N])"
            }
            "edit_distance" => "copy; substitute; delete; insert",
            "hmm" => "start(N); stop(N); transition(N, N); emission(N, W)",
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
