//! `sorites project`, after Jiang and others (2010).

use std::io::{BufRead, Cursor};
use std::path::PathBuf;

use sorites::__runtime::io::conllu::{self, Sentence};
use sorites::__runtime::io::lines;
use sorites::__runtime::words::INNER_BLANK;
use sorites::align::{Aligner, Bitext, Method};
use sorites::{Column, Error, Model, Parser, TextFile, Treebank};
use sorites_commands::{Failure, Reading, Threads, progress, say, show_warnings};

use super::constituents::{Matrix, Projector};
use super::document::Document;
use super::eisner::Eisner;

/// Links that are less likely than this are left out of the matrix.
const FLOOR: f64 = 1e-3;

/// Carry trees over to the translations of their sentences, through word alignment
#[derive(clap::Args)]
pub struct Project {
    /// Dependency trees, in CoNLL-U
    source: PathBuf,
    /// Their translations, in CoNLL-U or as lines of tokens
    target: PathBuf,
    /// More pairs to train the aligner on, as `source ||| target`
    #[arg(long, value_name = "FILE")]
    bitext: Option<PathBuf>,
    /// Project these Penn trees of the source sentences, and print Penn trees
    #[arg(long, value_name = "FILE")]
    trees: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    threads: Threads,
}

impl Project {
    pub fn run(self) -> Result<(), Failure> {
        let source = Document::read(&self.reading.file(&self.source))?;
        source.check_heads()?;
        let target = translations(&self.reading.file(&self.target))?;
        target.check_length(&source.name, source.sentences.len())?;
        let treebank =
            self.trees.as_ref().map(|it| Treebank::read(self.reading.file(it))).transpose()?;
        treebank.iter().for_each(|it| show_warnings(it.warnings()));
        let projector = treebank.as_ref().map(|it| Projector::new(it, &source)).transpose()?;
        let sides = |at: usize| [&source, &target].map(|it| lowered(&it.sentences[at]));
        let bitext = self.bitext((0..source.sentences.len()).map(sides))?;
        self.threads.run(|| {
            let method = Method::default();
            let bar = progress::bar((method.warm_up + method.iterations) * bitext.lines());
            let (aligner, eisner) =
                (Aligner::train(method, None, &bitext, move |_| bar.inc(1))?, Eisner::new()?);
            let rules = sorites::from_rules("projection.rules", include_str!("projection.rules"))
                .expect("the tests run these rules");
            let projection = Parser::new(&rules, &Model::default())?;
            target.print_each(|at| {
                let matrix = matrix(&aligner, &sides(at))?;
                let scores = arc_weights(
                    &projection,
                    &source.sentences[at],
                    &matrix,
                    target.sentences[at].words.len(),
                )?;
                let parsed =
                    eisner.parse(&target.sentences[at], |head, word| scores[head][word].ln())?;
                projector
                    .as_ref()
                    .map_or(Ok(parsed.to_string()), |it| it.project(at, &matrix, &parsed))
            })
        })
    }

    /// The further pairs come first, so that messages have their lines.
    fn bitext(&self, pairs: impl Iterator<Item = [Vec<String>; 2]>) -> Result<Bitext, Failure> {
        let (mut text, mut name) = (String::new(), "the pairs".to_string());
        if let Some(file) = self.bitext.as_ref().map(|path| self.reading.file(path)) {
            let more = Bitext::open(file.clone())?;
            more.flaws().iter().for_each(|flaw| say(format_args!("warning: {flaw}")));
            for pair in more.pairs()? {
                text +=
                    &(pair?.sides().map(|side| side.join(" ")).join(" ||| ").to_lowercase() + "\n");
            }
            name = file.name();
        }
        text.extend(pairs.map(|sides| sides.map(|side| side.join(" ")).join(" ||| ") + "\n"));
        Ok(Bitext::from_reader(&name, Cursor::new(text))?)
    }
}

/// A file that is not in CoNLL-U has a sentence on each line.
fn translations(file: &TextFile) -> Result<Document, Error> {
    let mut reader = file.open()?;
    if conllu::recognises(reader.fill_buf().map_err(file.unreadable())?) {
        return Document::from_reader(file, reader);
    }
    let sentences = lines(reader).map(|line| {
        let line = line.map_err(file.unreadable())?;
        let text = line.text.map_err(|cause| Error::malformed(&file.name(), line.number, cause))?;
        Ok(Sentence::from_words(text.split_ascii_whitespace(), line.number))
    });
    Ok(Document { name: file.name(), sentences: sentences.collect::<Result<_, Error>>()? })
}

/// The words as the aligner sees them.
fn lowered(sentence: &Sentence) -> Vec<String> {
    let token = |word: &str| {
        word.to_lowercase()
            .replace(|c: char| c.is_whitespace() || c == '|', &INNER_BLANK.to_string())
    };
    sentence.tokens(Column::Form).into_iter().map(token).collect()
}

fn matrix(aligner: &Aligner, sides: &[Vec<String>; 2]) -> Result<Matrix, Error> {
    let [source, target] =
        sides.each_ref().map(|side| Vec::from_iter(side.iter().map(String::as_str)));
    let mut matrix = vec![vec![0.0; target.len()]; source.len()];
    for link in aligner.posteriors(&source, &target, FLOOR)?.unwrap_or_default() {
        matrix[link.positions.0][link.positions.1] = link.posterior;
    }
    Ok(matrix)
}

/// For each head and dependent in the target, a weight in proportion to how likely they are to translate an arc.
fn arc_weights(
    projection: &Parser,
    source: &Sentence,
    matrix: &Matrix,
    length: usize,
) -> Result<Vec<Vec<f64>>, Error> {
    let mut line = format!("{length} ||| link(0, 0).");
    for ((word, row), at) in source.words.iter().zip(matrix).zip(1..) {
        line.extend(word.head().map(|head| format!(" parent({head}, {at}).")));
        let links = row.iter().zip(1..).filter(|it| *it.0 > 0.0);
        line.extend(
            links.map(|(posterior, image)| format!(" link({at}, {image}) = {posterior:?}.")),
        );
    }
    let (input, mut weights) = (projection.input(&line)?, vec![vec![0.0; length + 1]; length + 1]);
    for (head, word, posterior) in
        projection.marginals(&input)?.iter().flat_map(|it| it.scores().remove(0))
    {
        weights[head][word] = posterior;
    }
    Ok(weights)
}
