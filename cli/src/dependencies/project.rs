//! `sorites project`

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use sorites::__tasks::dependencies::{Document, Projected, Projection};
use sorites::Treebank;
use sorites::align::{Aligner, Bitext, Method};
use sorites_commands::{Failure, Reading, Threads, progress, say, show_warnings};

use super::printing::print_each;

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
    /// Print only the trees with at least this confidence, from 0 to 1, which CoNLL-U then has in a comment
    #[arg(long, value_name = "C")]
    min_confidence: Option<f64>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    threads: Threads,
}

impl Project {
    pub fn run(self) -> Result<(), Failure> {
        if self.min_confidence.is_some_and(|it| !(0.0..=1.0).contains(&it)) {
            return Err(Failure::Usage("--min-confidence takes a number from 0 to 1".into()));
        }
        let source = Document::read(&self.reading.file(&self.source))?;
        source.check_heads()?;
        let target = Document::read_any(&self.reading.file(&self.target))?;
        let treebank =
            self.trees.as_ref().map(|it| Treebank::read(self.reading.file(it))).transpose()?;
        treebank.iter().for_each(|it| show_warnings(it.warnings()));
        let projection = Projection::new(&source, &target, treebank.as_ref())?;
        let (bitext, kept) = (self.bitext(&projection)?, AtomicUsize::new(0));
        self.threads.run(|| {
            let method = Method::default();
            let bar = progress::bar((method.warm_up + method.iterations) * bitext.lines());
            let aligner = Aligner::train(method, None, &bitext, move |_| bar.inc(1))?;
            print_each(&target, |at| {
                let text = self.filtered(projection.project(&aligner, at)?);
                kept.fetch_add(text.is_some().into(), Ordering::Relaxed);
                Ok(text)
            })
        })?;
        if self.min_confidence.is_some() {
            say(format_args!("kept {} of {} trees", kept.into_inner(), target.sentences.len()));
        }
        Ok(())
    }

    fn bitext(&self, projection: &Projection) -> Result<Bitext, Failure> {
        let file = self.bitext.as_ref().map(|path| self.reading.file(path));
        let more = file.clone().map(Bitext::open).transpose()?;
        more.iter().flat_map(Bitext::flaws).for_each(|flaw| say(format_args!("warning: {flaw}")));
        Ok(projection.bitext(&file.map_or("the pairs".into(), |it| it.name()), more.as_ref())?)
    }

    fn filtered(&self, Projected { text, confidence }: Projected) -> Option<String> {
        match self.min_confidence {
            Some(least) if confidence < least => None,
            Some(_) if self.trees.is_none() => {
                Some(format!("# confidence = {confidence:.4}\n{text}"))
            }
            _ => Some(text),
        }
    }
}
