//! Answers the requests of one page, and keeps whatever the last edit has left unchanged.

use clap::ValueEnum;
use serde::Deserialize;
use serde_json::{Value, json};
use sorites::__compiler::{Checked, Source, check, plan};
use sorites::__inspect::Outcome;
use sorites::__runtime::io::{Line, examples};
use sorites::{Algorithm, Engine, Error, InputFormat, Model, Parser};
use sorites_records::{Decoder, Kind};

use crate::marks::{INPUT, MODEL, Mark, RULES};
use crate::pictures;

/// The whole state of the page, and which part of the result it wants.
#[derive(Deserialize)]
struct Request {
    task: Task,
    rules: String,
    model: String,
    input: String,
    semiring: String,
    /// The index of the example to draw.
    example: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Task {
    /// The errors and warnings, and what `sorites parse` prints for each example.
    Parse,
    /// The pictures of one example.
    Draw,
    /// The cost of the rules.
    Explain,
}

type Compiled = Result<(Checked, Algorithm), Vec<Mark>>;

/// What has been made of the last texts.
#[derive(Default)]
pub struct Session {
    rules: Option<(String, Compiled)>,
    model: Option<(String, Result<Decoder, Mark>)>,
}

impl Session {
    /// The answer to a request. Both are in JSON. If there is no result at all, `error` says why.
    pub fn answer(&mut self, request: &[u8]) -> String {
        let request = serde_json::from_slice(request).map_err(|cause| cause.to_string());
        request
            .and_then(|it| self.run(it))
            .unwrap_or_else(|error| json!({ "error": error }))
            .to_string()
    }

    fn run(&mut self, request: Request) -> Result<Value, String> {
        if self.rules.take_if(|it| it.0 != request.rules).is_some() {
            self.model = None;
        }
        self.model.take_if(|it| it.0 != request.model);
        let (checked, algorithm) = match &self
            .rules
            .get_or_insert_with(|| (request.rules.clone(), compile(&request.rules)))
            .1
        {
            Ok(compiled) => compiled,
            Err(marks) => return Ok(json!({ "marks": marks, "error": "the rules have errors" })),
        };
        if let Task::Explain = request.task {
            return Ok(pictures::of_complexity(checked));
        }
        let mut marks = Mark::of_compiler(&checked.warnings);
        let decoder = match &mut self
            .model
            .get_or_insert_with(|| (request.model.clone(), load(algorithm, &request.model)))
            .1
        {
            Ok(decoder) => decoder,
            Err(mark) => {
                marks.push(mark.clone());
                return Ok(json!({ "marks": marks, "error": "the model has an error" }));
            }
        };
        let shown = InputFormat::shown_by(request.input.as_bytes());
        decoder.format = algorithm.sentences_with_trees().map_or(shown, InputFormat::Tiburon);
        decoder.kind = Kind::from_str(&request.semiring, false)?;
        // Reading from memory cannot fail.
        let mut lines = examples(request.input.as_bytes(), decoder.format).flatten();
        match request.task {
            Task::Draw => draw(decoder, lines.nth(request.example).ok_or("there is no input")?),
            _ => Ok(parse(decoder, lines, marks)),
        }
    }
}

fn compile(rules: &str) -> Compiled {
    let checked = check(&Source::new(RULES, rules)).map_err(|errors| Mark::of_compiler(&errors))?;
    let algorithm = Algorithm::planned(checked.program.clone(), plan);
    // In a browser the tensor engine can make no machine code, so even weighing it against the bucket engine is time lost.
    let on_buckets = (algorithm.engine() == Engine::Bucket)
        .then(|| algorithm.clone().with_engine(Engine::Bucket));
    Ok((checked, on_buckets.and_then(Result::ok).unwrap_or(algorithm)))
}

fn load(algorithm: &Algorithm, text: &str) -> Result<Decoder, Mark> {
    let model =
        if text.trim().is_empty() { Ok(Model::default()) } else { Model::from_text(MODEL, text) };
    let parser =
        model.and_then(|model| Parser::new(algorithm, &model)).map_err(Mark::of_runtime)?;
    Ok(Decoder::new(algorithm, parser, InputFormat::default(), Kind::Viterbi))
}

fn parse(decoder: &Decoder, lines: impl Iterator<Item = Line>, mut marks: Vec<Mark>) -> Value {
    let (mut warnings, mut results) = (decoder.parser.warnings().to_vec(), Vec::new());
    for line in lines {
        let (line, record) = decoder.record(line);
        results.push(json!({ "line": line, "text": record.to_string() }));
        marks.extend(record.error.map(|cause| Mark::error(INPUT, Some(line), cause)));
        marks.extend(
            record
                .reason
                .map(|it| Mark::error(INPUT, Some(line), format!("no parse: {it}")).into_warning()),
        );
        warnings.extend(record.warnings);
    }
    marks.extend(warnings.iter().map(|it| Mark::of_runtime(it).into_warning()));
    json!({ "marks": marks, "results": results })
}

fn draw(Decoder { parser, format, .. }: &Decoder, line: Line) -> Result<Value, String> {
    let text = line.text.map_err(|cause| cause.to_string())?;
    let drawn =
        || Ok(pictures::of_outcome(&Outcome::new(parser, &parser.input_as(&text, *format)?)?));
    drawn().map_err(|error: Error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAIRS: &str = "goal += word(_, I, _) * word(_, J, _) * weight for I < J.";

    fn parsed(session: &mut Session, rules: &str, model: &str) -> Value {
        let request = json!({
            "task": "parse", "rules": rules, "model": model, "input": "a b c d\n", "semiring": "inside", "example": 0,
        });
        serde_json::from_str(&session.answer(request.to_string().as_bytes())).unwrap()
    }

    #[test]
    fn nothing_is_kept_of_a_text_that_has_changed() {
        let session = &mut Session::default();
        let singles = "goal += word(_, _, _) * weight.";
        for (rules, weight, total) in
            [(PAIRS, 1.0, 6.0), (PAIRS, 0.5, 3.0), (singles, 0.5, 2.0_f64)]
        {
            let answer = parsed(session, rules, &format!("weight = {weight}."));
            assert_eq!(answer["results"][0]["text"], format!("{:.9}", total.ln()));
        }
    }

    #[test]
    fn a_mistake_is_marked_in_its_own_editor() {
        let session = &mut Session::default();
        let mark = parsed(session, "% 🐟\ngoal += ?.", "")["marks"][0].take();
        assert_eq!((&mark["editor"], &mark["range"][0]), (&json!("rules"), &json!(13)));
        let mark = parsed(session, PAIRS, "weight.\nweight(.")["marks"][0].take();
        assert_eq!((&mark["editor"], &mark["line"]), (&json!("model"), &json!(2)));
    }
}
