//! The open files, and when each is checked. This thread only passes messages, so it always hears the next edit.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select};
use gen_lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams,
    TextDocumentContentChangeEvent as Change, Uri,
};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, from_value, json};
use subsolve_source::{Diagnostic, Source, Span};

use crate::analysis::{Analysis, Finding};
use crate::answers::{self, Question};
use crate::document::{Document, Language};
use crate::job::{Job, STACK_BYTES};
use crate::prolog::{self, Neighbourhood};
use crate::{ml, problems};

/// A project is checked when there has been no edit for this long.
const PAUSE: Duration = Duration::from_millis(300);
const WATCHED: &str = "**/{*.pl,*.pro,*.prolog,*.plt,*.typ,*.sub,subsolve.toml}";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What the threads of jobs report.
enum Event {
    Analysed(Uri, Job, Analysis),
    /// A file's job has ended.
    Ended(Uri),
    ProjectChecked(Job, Vec<(Uri, (Analysis, Option<Neighbourhood>))>),
}

pub struct Server {
    connection: Connection,
    events: (Sender<Event>, Receiver<Event>),
    timeout: Duration,
    documents: BTreeMap<Uri, Document>,
    /// The groups of Prolog files that are to be checked, and when.
    stale: BTreeSet<PathBuf>,
    due: Instant,
    running: Option<(PathBuf, Job)>,
    /// For the checks of whole projects, so that no quick one waits behind them.
    background: Arc<rayon::ThreadPool>,
    refreshes_hints: bool,
    requests_sent: i32,
}

impl Server {
    pub fn start(connection: Connection, timeout: Duration) -> Result<Server> {
        let (id, client) = connection.initialize_start()?;
        let about = json!({"name": "subsolve", "version": env!("CARGO_PKG_VERSION")});
        connection.initialize_finish(id, json!({"capabilities": answers::capabilities(), "serverInfo": about}))?;
        let workspace = &client["capabilities"]["workspace"];
        let mut server = Server {
            connection,
            events: crossbeam_channel::unbounded(),
            timeout,
            documents: BTreeMap::new(),
            stale: BTreeSet::new(),
            due: Instant::now(),
            running: None,
            background: Arc::new(rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build()?),
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            requests_sent: 0,
        };
        if workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true {
            let (method, options) =
                ("workspace/didChangeWatchedFiles", json!({"watchers": [{"globPattern": WATCHED}]}));
            let registration = json!({"id": method, "method": method, "registerOptions": options});
            server.ask("client/registerCapability", json!({"registrations": [registration]}))?;
        }
        Ok(server)
    }

    /// Gives whether the editor asked it to shut down.
    pub fn run(mut self) -> Result<bool> {
        let is_shut_down = loop {
            let is_waiting = self.running.is_none() && !self.stale.is_empty();
            let pause = if is_waiting { crossbeam_channel::at(self.due) } else { crossbeam_channel::never() };
            select! {
                recv(self.connection.receiver) -> message => match message {
                    Ok(Message::Request(request)) if self.connection.handle_shutdown(&request)? => break true,
                    Ok(Message::Request(request)) => self.request(request)?,
                    Ok(Message::Notification(notification)) => self.notification(notification)?,
                    Ok(Message::Response(_)) => {}
                    Err(_) => break false,
                },
                recv(self.events.1) -> event => self.event(event?)?,
                recv(pause) -> _ => self.check_project()?,
            }
        };
        self.documents.values().for_each(|document| document.job.cancel());
        Ok(is_shut_down)
    }

    fn send(&self, message: impl Into<Message>) -> Result<()> {
        Ok(self.connection.sender.send(message.into())?)
    }

    fn ask(&mut self, method: &str, params: Value) -> Result<()> {
        self.requests_sent += 1;
        self.send(Request::new(self.requests_sent.into(), method.to_owned(), params))
    }

    fn request(&mut self, request: Request) -> Result<()> {
        let id = request.id.clone();
        match Question::read(request) {
            Ok((uri, question)) => match self.documents.get_mut(&uri) {
                Some(document) => {
                    document.questions.push((id, question));
                    Ok(document.answer(&uri, &self.connection.sender)?)
                }
                None => self.send(Response::new_ok(id, ())),
            },
            Err((code, message)) => self.send(Response::new_err(id, code as i32, message)),
        }
    }

    /// One that is unknown or malformed is passed over, since it has no answer to carry an error.
    fn notification(&mut self, Notification { method, params }: Notification) -> Result<()> {
        match &*method {
            "textDocument/didOpen" => {
                let Ok(DidOpenTextDocumentParams { text_document: item }) = from_value(params) else { return Ok(()) };
                let Some(document) = Document::open(&item, self.timeout) else { return Ok(()) };
                self.close(&item.uri)?;
                self.documents.insert(item.uri.clone(), document);
                self.changed(&item.uri)
            }
            "textDocument/didChange" => {
                let Ok(DidChangeTextDocumentParams { text_document, mut content_changes }) = from_value(params) else {
                    return Ok(());
                };
                let uri = text_document.text_document_identifier.uri;
                let (Some(document), Some(Change::TextDocumentContentChangeWholeDocument(whole))) =
                    (self.documents.get_mut(&uri), content_changes.pop())
                else {
                    return Ok(());
                };
                let outdated = document.edit(&uri, text_document.version, whole.text);
                self.refuse(outdated, ErrorCode::ContentModified)?;
                self.changed(&uri)
            }
            "textDocument/didClose" => {
                let Ok(DidCloseTextDocumentParams { text_document }) = from_value(params) else { return Ok(()) };
                self.close(&text_document.uri)?;
                self.check_again(|_| true)
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.check_again(|_| true),
            "$/cancelRequest" => {
                let id: Option<RequestId> = from_value(params["id"].clone()).ok();
                let waiting = self.documents.values_mut().map(|document| &mut document.questions);
                let cancelled = waiting.flat_map(|all| all.extract_if(.., |it| Some(&it.0) == id.as_ref())).collect();
                self.refuse(cancelled, ErrorCode::RequestCanceled)
            }
            _ => Ok(()),
        }
    }

    fn refuse(&self, questions: Vec<(RequestId, Question)>, code: ErrorCode) -> Result<()> {
        questions
            .into_iter()
            .try_for_each(|(id, _)| self.send(Response::new_err(id, code as i32, "outdated".to_owned())))
    }

    fn close(&mut self, uri: &Uri) -> Result<()> {
        let Some(document) = self.documents.remove(uri) else { return Ok(()) };
        document.job.cancel();
        self.refuse(document.questions, ErrorCode::ContentModified)?;
        self.publish(PublishDiagnosticsParams { uri: uri.clone(), version: None, diagnostics: Vec::new() })
    }

    fn publish(&self, params: PublishDiagnosticsParams) -> Result<()> {
        self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), params))
    }

    fn changed(&mut self, uri: &Uri) -> Result<()> {
        let document = &self.documents[uri];
        match document.language {
            Language::Prolog => {
                let pause = if document.neighbourhood.is_some() { PAUSE } else { Duration::ZERO };
                self.outdate(prolog::group_of(&document.source), pause);
            }
            Language::Problems => {
                let name = document.source.name().to_owned();
                self.check_again(|other| other.language == Language::Problems && other.source.name() != name)?;
            }
            Language::Ml => {}
        }
        self.check_file(uri)
    }

    /// Checks those of these files that may depend on others, since one of those has changed.
    fn check_again(&mut self, is_meant: impl Fn(&Document) -> bool) -> Result<()> {
        let meant: Vec<Uri> =
            self.documents.iter().filter(|(_, it)| is_meant(it)).map(|(uri, _)| uri.clone()).collect();
        for uri in meant {
            match self.documents.get_mut(&uri) {
                Some(Document { language: Language::Prolog, source, .. }) => {
                    let group = prolog::group_of(source);
                    self.outdate(group, Duration::ZERO);
                }
                Some(document)
                    if document.language == Language::Problems && document.source.text().contains("include") =>
                {
                    document.restart();
                    self.check_file(&uri)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn outdate(&mut self, group: PathBuf, pause: Duration) {
        self.running.iter().filter(|(running, _)| *running == group).for_each(|(_, job)| job.cancel());
        self.stale.insert(group);
        self.due = Instant::now() + pause;
    }

    fn sources(&self, language: Language) -> impl Iterator<Item = (&Uri, &Source)> {
        self.documents.iter().filter(move |(_, it)| it.language == language).map(|(uri, it)| (uri, &it.source))
    }

    /// A file has one job at a time. If that is still winding down, the next starts when it has ended.
    fn check_file(&mut self, uri: &Uri) -> Result<()> {
        let Some(language) = self.documents.get(uri).filter(|it| it.is_due && !it.is_busy).map(|it| it.language) else {
            return Ok(());
        };
        let open: Vec<Source> = self.sources(language).map(|(_, source)| source.clone()).collect();
        let document = self.documents.get_mut(uri).expect("it was just found");
        (document.is_due, document.is_busy) = (false, true);
        let (source, near, job) = (document.source.clone(), document.neighbourhood.clone(), document.job.clone());
        let (events, uri, text) = (self.events.0.clone(), uri.clone(), source.clone());
        let ended = (events.clone(), Event::Ended(uri.clone()));
        let show = move |analysis| _ = events.send(Event::Analysed(uri.clone(), job.clone(), analysis));
        let show_failure = show.clone();
        let work = move |job: &Job| match language {
            Language::Ml => show(ml::analyse(&source, job)),
            Language::Problems => problems::analyse(&source, &open, job, show),
            Language::Prolog => near.and_then(|near| near.analyse(&source, &open, job)).into_iter().for_each(show),
        };
        Ok(document.job.spawn(work, move |done| {
            done.unwrap_or_else(|| show_failure(failure(&text)));
            _ = ended.0.send(ended.1);
        })?)
    }

    fn check_project(&mut self) -> Result<()> {
        let Some(group) = self.stale.pop_first() else { return Ok(()) };
        let members =
            self.sources(Language::Prolog).filter(|(_, source)| prolog::group_of(source) == Path::new(&group));
        let (uris, sources): (Vec<Uri>, Vec<Source>) =
            members.map(|(uri, source)| (uri.clone(), source.clone())).unzip();
        if uris.is_empty() {
            return Ok(());
        }
        let (job, events, pool, texts) =
            (Job::new(self.timeout), self.events.0.clone(), self.background.clone(), sources.clone());
        self.running = Some((group, job.clone()));
        Ok(job.clone().spawn(
            move |job| pool.install(|| prolog::analyse_all(&sources, job)),
            move |done| {
                let done = done.unwrap_or_else(|| texts.iter().map(|source| (failure(source), None)).collect());
                _ = events.send(Event::ProjectChecked(job, uris.into_iter().zip(done).collect()));
            },
        )?)
    }

    fn event(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Analysed(uri, job, analysis) if !job.is_cancelled() => self.show(&uri, analysis),
            Event::Analysed(..) => Ok(()),
            Event::Ended(uri) => {
                self.documents.entry(uri.clone()).and_modify(|document| document.is_busy = false);
                self.check_file(&uri)
            }
            Event::ProjectChecked(job, results) => {
                self.running = None;
                for (uri, (analysis, near)) in results.into_iter().filter(|_| !job.is_cancelled()) {
                    let Some(document) = self.documents.get_mut(&uri) else { continue };
                    // A quick check of the same text has nothing to add.
                    (document.neighbourhood, document.is_due) = (near.map(Arc::new), false);
                    document.renew_job();
                    self.show(&uri, analysis)?;
                }
                Ok(())
            }
        }
    }

    fn show(&mut self, uri: &Uri, analysis: Analysis) -> Result<()> {
        let diagnostics = answers::diagnostics(uri, &analysis);
        let Some(document) = self.documents.get_mut(uri) else { return Ok(()) };
        let has_other_hints = document.analysis.as_ref().is_some_and(|older| older.hints != analysis.hints);
        document.analysis = Some(Arc::new(analysis));
        document.answer(uri, &self.connection.sender)?;
        let version = Some(document.version);
        self.publish(PublishDiagnosticsParams { uri: uri.clone(), version, diagnostics })?;
        if has_other_hints && self.refreshes_hints {
            self.ask("workspace/inlayHint/refresh", Value::Null)
        } else {
            Ok(())
        }
    }
}

fn failure(source: &Source) -> Analysis {
    let error =
        Diagnostic::new("this file is not checked, because of a bug in subsolve; the server's log has the cause");
    Analysis::of(source, vec![Finding::new(error, source, Span::default())])
}
