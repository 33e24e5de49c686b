//! `sorites yamada-knight`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use sorites::__runtime::io::{check_replaceable, replace};
use sorites::__tasks::yamada_knight::{MAX_CHILDREN, Pairs, Transducer};
use sorites::{Error, Treebank};
use sorites_commands::progress::Reporter;
use sorites_commands::{Failure, Reading, Threads, say, show_warnings, spare_inputs};

use crate::text::{check_lines, sentences, trim_to};

/// Train the tree-to-string model of Yamada and Knight, and print its tables
#[derive(clap::Args)]
pub struct YamadaKnight {
    /// The source trees, in Penn brackets or as `sorites parse` prints them
    trees: PathBuf,
    /// A line of tokens for each of them
    targets: PathBuf,
    /// The passes of EM over the pairs
    #[arg(long, value_name = "N", default_value_t = 10)]
    iterations: usize,
    /// Cut up any node with more children than this, which is from 2 to 6 [default: refuse more than 6]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(2..=MAX_CHILDREN as u64))]
    max_children: Option<usize>,
    /// Leave choices that are less likely than this out of the tables
    #[arg(long, value_name = "P", default_value_t = 0.01)]
    floor: f64,
    /// Write the transducer here, for `xr` and `xr_outputs`
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the pairs here, as `xr` reads them
    #[arg(long, value_name = "FILE")]
    write_pairs: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

impl YamadaKnight {
    pub fn run(self) -> Result<(), Failure> {
        for path in self.output.iter().chain(&self.write_pairs) {
            spare_inputs(path, [&self.trees, &self.targets])?;
            check_replaceable(path)?;
        }
        let pairs = self.pairs()?;
        if let Some(path) = &self.write_pairs {
            replace(path, &String::from_iter(pairs.lines().map(|it| it + "\n")))?;
        }
        self.threads.run(|| self.train(&Transducer::new(&pairs)))
    }

    fn pairs(&self) -> Result<Pairs, Failure> {
        let [trees, targets] = [&self.trees, &self.targets].map(|path| self.reading.file(path));
        let (treebank, mut lines, mut pairs) =
            (Treebank::read(trees.clone())?, sentences(&targets)?, Pairs::default());
        show_warnings(treebank.warnings());
        trim_to(&mut lines, treebank.trees().len());
        check_lines(&targets, lines.len(), &trees, treebank.trees().len())?;
        for ((tree, line), number) in treebank.trees().zip(&lines).zip(1..) {
            pairs.add(tree.map(|it| it.restored()).as_ref(), line, self.max_children).map_err(
                |cause| {
                    Error::malformed(
                        &targets.name(),
                        number,
                        cause + "; --max-children cuts such nodes up",
                    )
                },
            )?;
        }
        Ok(pairs)
    }

    fn train(&self, transducer: &Transducer) -> Result<(), Failure> {
        let mut trainer =
            transducer.trainer(&self.reading.file(&self.targets).name(), self.iterations)?;
        let mut reporter = Reporter::new(trainer.remaining());
        while let Some(iteration) = trainer.step(|it| reporter.observe(it))? {
            let line = format!(
                "iteration {}: log likelihood {:.6}",
                iteration.iteration, iteration.log_likelihood
            );
            reporter.between_iterations(&iteration, trainer.remaining(), || say(line));
        }
        drop(reporter);
        let model = trainer.model();
        self.output.iter().try_for_each(|path| model.write(path))?;
        Ok(io::stdout().write_all(transducer.tables(&model, self.floor).as_bytes())?)
    }
}
