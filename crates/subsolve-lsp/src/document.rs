//! A file that is open in the editor.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::Sender;
use gen_lsp_types::{TextDocumentItem, Uri};
use lsp_server::{ErrorCode, Message, RequestId, Response};
use subsolve_source::Source;

use crate::analysis::Analysis;
use crate::answers::Question;
use crate::job::Job;
use crate::places::source_of;
use crate::prolog::Neighbourhood;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Prolog,
    Ml,
    Problems,
}

pub struct Document {
    pub language: Language,
    pub version: i32,
    pub source: Source,
    /// Always of the present text.
    pub analysis: Option<Arc<Analysis>>,
    /// Those that wait for the analysis.
    pub questions: Vec<(RequestId, Question)>,
    /// For all work on the present text.
    pub job: Job,
    /// Whether a check has to start, and whether one is running.
    pub is_due: bool,
    pub is_busy: bool,
    pub neighbourhood: Option<Arc<Neighbourhood>>,
}

impl Document {
    /// `None` if it is in none of the languages. Editors often take `.pl` for Perl, so the file's ending comes first.
    pub fn open(item: &TextDocumentItem, timeout: Duration) -> Option<Document> {
        let ending = Path::new(item.uri.path()).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let language = [ending, item.language_id.to_string()].iter().find_map(|name| match &**name {
            "pl" | "pro" | "prolog" | "plt" | "typ" => Some(Language::Prolog),
            "ml" | "ocaml" => Some(Language::Ml),
            "sub" | "subsolve" => Some(Language::Problems),
            _ => None,
        })?;
        Some(Document {
            language,
            version: item.version,
            source: source_of(&item.uri, item.text.clone()),
            analysis: None,
            questions: Vec::new(),
            job: Job::new(timeout),
            is_due: true,
            is_busy: false,
            neighbourhood: None,
        })
    }

    /// Gives the questions about the older text.
    pub fn edit(&mut self, uri: &Uri, version: i32, text: String) -> Vec<(RequestId, Question)> {
        (self.version, self.source, self.analysis) = (version, source_of(uri, text), None);
        self.restart();
        std::mem::take(&mut self.questions)
    }

    pub fn restart(&mut self) {
        self.renew_job();
        self.is_due = true;
    }

    pub fn renew_job(&mut self) {
        self.job.cancel();
        self.job = Job::new(self.job.timeout);
    }

    /// Answers the questions that wait, if there is an analysis.
    pub fn answer(&mut self, uri: &Uri, editor: &Sender<Message>) -> std::io::Result<()> {
        let Some(analysis) = &self.analysis else { return Ok(()) };
        let language = match self.language {
            Language::Prolog => "prolog",
            Language::Ml => "ocaml",
            Language::Problems => "subsolve",
        };
        self.questions.drain(..).try_for_each(|(id, question)| {
            let (uri, analysis, editor) = (uri.clone(), analysis.clone(), editor.clone());
            let failed = Response::new_err(id.clone(), ErrorCode::InternalError as i32, "a bug in subsolve".to_owned());
            self.job.spawn(
                move |job| Response::new_ok(id, question.answer(&uri, &analysis, language, &job.budget())),
                move |done| _ = editor.send(done.unwrap_or(failed).into()),
            )
        })
    }
}
