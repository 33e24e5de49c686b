//! `sorites inspect`, and what becomes of awkward tokens in each kind of output.

use crate::{Outcome, file, run, sorites};

const GRAMMAR: &str = "S -> S S [0.5] | 'a' [0.5]";
const AWKWARD: &str = r#"<script> " \ &lt; ("#;
const ANY_WORDS: &str = "span(W, I, J) += word(W, I, J).
    span('<b>', 0, K) += span(_, 0, J) * word(_, J, K).
    goal += span('<b>', 0, N) * end(N).
    output tree(X, I, J) from span(X, I, J).
    output link(I, I) from span(_, I, _).";

fn inspect(options: &[&str], input: &str) -> Outcome {
    run(sorites("inspect cky --model")
        .arg(file(GRAMMAR).as_os_str())
        .args(options)
        .write_stdin(input))
}

fn awkward(command: &str) -> String {
    run(sorites(command).arg(file(ANY_WORDS).as_os_str()).write_stdin(AWKWARD)).success().stdout
}

#[test]
fn a_query_gives_values_and_posteriors_on_every_engine() {
    // Each of the two trees over three words has one of the two spans of two.
    let (one, two, three) = (0.5_f64.ln(), 0.125_f64.ln(), 0.0625_f64.ln());
    let expected = format!(
        "phrase('S', 0, 1)\t{one:.6}\t1.000000\nphrase('S', 0, 2)\t{two:.6}\t0.500000\nphrase('S', 0, 3)\t{three:.6}\t1.000000\n"
    );
    for engine in ["bucket", "agenda", "interpret"] {
        let query = |pattern, input| {
            inspect(&["--engine", engine, "--query", pattern], input).success().stdout
        };
        assert_eq!(query("phrase('S', 0, _)", "a a a"), expected);
        assert_eq!(
            query("rule(X, [X, X])", "a a a"),
            format!("rule('S', ['S', 'S'])\t{one:.6}\t2.000000\n")
        );
        assert_eq!(query("phrase('S', _, 1)", "a b"), format!("phrase('S', 0, 1)\t{one:.6}\t-\n"));
        assert_eq!(query("word(\"b\", _, _)", "a c b"), "word(\"b\", 2, 3)\t0.000000\t-\n");
        assert_eq!(query("tail", "a"), "no item matches\n");
    }
}

#[test]
fn a_bad_query_or_line_is_refused() {
    for (options, message) in [
        (["--query", "phrse(_, _, _)"], "did you mean `phrase`?"),
        (["--query", "phrase(_, _)"], "with 3 arguments"),
        (["--query", "phrase(_, I, I + 1)"], "cannot hold arithmetic"),
        (["--query", "phrase(_"], "expected"),
        (["--line", "2"], "<stdin>:2: no example starts"),
        (["--dot", "--line=1"], "there is no parse"),
    ] {
        let outcome = inspect(&options, "b");
        assert!(outcome.status == 1 && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}

#[test]
fn a_failed_parse_shows_its_largest_pieces() {
    let drawn = inspect(&[], "a a b a").success().stdout;
    assert!(
        drawn.contains("  phrase('S', 0, 2)  a a\n") && drawn.contains("  phrase('S', 3, 4)  a\n"),
        "{drawn}"
    );

    // A top-down parser has got furthest where its item is narrowest.
    let model = file("A -> [a/x A] 0.4\nA -> [A b/y] 0.4\nA -> ε/ε 0.2");
    let drawn =
        run(sorites("inspect litg --model").arg(&model).write_stdin("a c b ||| x z y")).stdout;
    assert!(
        drawn.ends_with("  rest('A', 1, 2, 1, 2)  a … b ||| x … y\nin no piece: c ||| z\n"),
        "{drawn}"
    );
}

#[test]
fn the_graph_has_a_product_for_each_edge() {
    // Three words, three spans of one, two of two, two ways to the whole, and the goal.
    let graph = inspect(&["--dot"], "a a a").success().stdout;
    assert_eq!(graph.matches('⊗').count(), 3 + 3 + 2 + 2 + 1);
}

#[test]
fn the_page_is_shaded_by_posterior_and_needs_nothing_else() {
    let page = inspect(&["--html"], "a a a").success().stdout;
    assert_eq!([page.matches("--p:0.500").count(), page.matches("--p:1.000").count()], [2, 4]);
    assert!(
        page.contains("<svg")
            && ["src=", "href=", "url(", "<script"].iter().all(|it| !page.contains(it))
    );
}

#[test]
fn a_picture_has_the_tree_or_the_chart_of_a_query() {
    let tree = inspect(&["--svg"], "a a a").success().stdout;
    assert_eq!([tree.matches(">S</text>").count(), tree.matches(">a</text>").count()], [5, 3]);
    let chart = inspect(&["--svg", "--query", "phrase('S', _, _)"], "a a a").success().stdout;
    assert_eq!(
        [chart.matches("<title>").count(), chart.matches("posterior 0.5000").count()],
        [6, 2]
    );
    for (options, input, cause) in [
        (&["--svg"][..], "b", "no parse"),
        (&["--svg", "--query=start"], "a", "no item with a position"),
    ] {
        let refused = inspect(options, input);
        assert!(refused.status == 1 && refused.stderr.contains(cause), "{}", refused.stderr);
    }
}

#[test]
fn tokens_stay_text() {
    for command in ["inspect --svg", "inspect --svg --query span", "explain --svg"] {
        let picture = awkward(command);
        assert!(
            picture.contains("&lt;b&gt;")
                && !picture.contains("<script")
                && !picture.contains("<b>")
        );
    }

    let page = awkward("inspect --html");
    assert!(!page.contains("<script") && !page.contains("<b>"));
    assert!(page.contains(r"<h1>&lt;script&gt; &quot; \ &amp;lt; (</h1>"));

    let graph = awkward("inspect --dot");
    for label in [
        r#"word(\"<script>\", 0"#,
        r#"word(\"\\\"\", 1"#,
        r#"word(\"\\\\\", 2"#,
        r#"word(\"&amp;lt;\", 3"#,
    ] {
        assert!(graph.contains(label), "{label} in {graph}");
    }

    let record: serde_json::Value = serde_json::from_str(&awkward("parse --json")).unwrap();
    assert_eq!(record["tree"], r#"(<b> (<b> (<b> (<b> <script> ") \) &lt;) -LRB-)"#);

    let drawn = inspect(&[], "\u{1b}[2J").success().stdout;
    assert!(!drawn.contains('\u{1b}') && drawn.contains("\\u{1b}[2J"));
}
