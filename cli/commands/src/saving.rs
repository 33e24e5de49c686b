//! Where training leaves its model and its checkpoints, however it ends.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sorites_runtime::io::{check_replaceable, is_stream};
use sorites_runtime::{Error, Fitter, Model, Trainer, Warning};

use crate::common::spare_inputs;
use crate::failure::{Failure, say};
use crate::interrupt::on_interrupt;
use crate::loading::show_warnings;

/// That of a process which SIGINT has ended.
const INTERRUPTED: i32 = 130;

/// Is held while a file is written, so that an interrupt waits for its end.
static WRITING: Mutex<()> = Mutex::new(());

fn writing() -> MutexGuard<'static, ()> {
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(clap::Args)]
pub struct Saving {
    /// Write the model here, in the format it came in, or as facts if the name ends in .facts
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Save progress here after each iteration, and keep it [default: OUTPUT.checkpoint, until the
    /// end]
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint [default: the one that this command saves]
    #[arg(long, value_name = "FILE")]
    resume: Option<Option<PathBuf>>,
}

/// Training that can stop and go on.
pub trait Resumable {
    fn model(&self) -> Model;
    fn warnings(&self) -> &[Warning];
    fn checkpoint(&self, path: &Path) -> Result<(), Error>;
    fn resume(&mut self, path: &Path) -> Result<(), Error>;
}

macro_rules! resumable {
    ($($kind:ident)*) => {$(
        impl Resumable for $kind {
            fn model(&self) -> Model {
                $kind::model(self)
            }

            fn warnings(&self) -> &[Warning] {
                $kind::warnings(self)
            }

            fn checkpoint(&self, path: &Path) -> Result<(), Error> {
                $kind::checkpoint(self, path)
            }

            fn resume(&mut self, path: &Path) -> Result<(), Error> {
                $kind::resume(self, path)
            }
        }
    )*};
}

resumable!(Trainer Fitter);

/// Training that is under way.
pub struct Session<'a> {
    saving: &'a Saving,
    checkpoint: Option<PathBuf>,
    /// Whether the checkpoint goes when this does.
    is_spent: bool,
}

impl Saving {
    /// A stream has no folder to keep a checkpoint in.
    fn checkpoint(&self) -> Option<PathBuf> {
        let mut name = self.output.clone().into_os_string();
        name.push(".checkpoint");
        self.checkpoint.clone().or((!is_stream(&self.output)).then(|| name.into()))
    }

    /// Refuses at once what cannot be written, or would replace an input. Only the model may be
    /// replaced, by the trained one.
    pub fn check(&self, inputs: &[&PathBuf], model: &[PathBuf]) -> Result<(), Failure> {
        spare_inputs(&self.output, inputs.iter().copied())?;
        check_replaceable(&self.output)?;
        let Some(checkpoint) = self.checkpoint() else { return Ok(()) };
        if checkpoint == self.output {
            return Err(Failure::Usage("--checkpoint and --output name the same file".into()));
        }
        spare_inputs(&checkpoint, inputs.iter().copied().chain(model))?;
        Ok(check_replaceable(&checkpoint)?)
    }

    /// Resumes if that is asked for. From here on there is a checkpoint, which an interrupt names.
    pub fn begin(&self, run: &mut impl Resumable) -> Result<Session<'_>, Failure> {
        run.model().check_writable(&self.output)?;
        let checkpoint = self.checkpoint();
        let old = checkpoint.as_ref().filter(|path| path.exists());
        match (&self.resume, old) {
            (Some(Some(path)), _) | (Some(None), Some(path)) => {
                let shown = run.warnings().len();
                run.resume(path)?;
                show_warnings(&run.warnings()[shown..]);
            }
            (Some(None), None) => {
                say("note: there is no checkpoint yet, so training starts afresh")
            }
            (None, Some(path)) => say(format_args!(
                "note: starting afresh; --resume would go on from {}",
                path.display()
            )),
            (None, None) => {}
        }
        let (is_new, _writing) = (old.is_none(), writing());
        if let Some(path) = checkpoint.clone() {
            let name = path.display().to_string();
            // Without a handler, an interrupt still leaves the last checkpoint.
            let _ = on_interrupt(move || {
                let _writing = writing();
                if Path::new(&name).exists() {
                    say(format_args!("interrupted; --resume goes on from {name}"));
                }
                std::process::exit(INTERRUPTED);
            });
            if is_new {
                run.checkpoint(&path)?;
            }
        }
        Ok(Session { saving: self, checkpoint, is_spent: is_new })
    }
}

impl Session<'_> {
    /// Records an iteration.
    pub fn save(&mut self, run: &impl Resumable) -> Result<(), Error> {
        let _writing = writing();
        self.is_spent = false;
        self.checkpoint.iter().try_for_each(|path| run.checkpoint(path))
    }

    /// Writes the model.
    pub fn finish(mut self, run: &impl Resumable) -> Result<(), Failure> {
        let _writing = writing();
        run.model().write(&self.saving.output)?;
        self.is_spent = self.saving.checkpoint.is_none();
        Ok(())
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        if let Some(path) = self
            .checkpoint
            .as_ref()
            .filter(|path| self.is_spent && !is_stream(path) && path.is_file())
            && let Err(cause) = std::fs::remove_file(path)
        {
            say(format_args!("warning: cannot remove {}: {cause}", path.display()));
        }
    }
}
