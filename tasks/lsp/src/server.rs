//! Answers a client's messages in turn. A malformed one gets an error, and changes nothing.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use gen_lsp_types::{
    Diagnostic, DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentFormattingParams,
    PublishDiagnosticsParams, TextDocumentContentChangeEvent as Change, TextEdit, Uri,
};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, from_value, json};
use sorites_dsl::Source;

use crate::positions::{Lines, offset};
use crate::transport::{receive, refuse};
use crate::workspace::{Document, Workspace};
use crate::{completion, diagnostics, hover, navigation, rename, uri};

/// How a client has left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// It asked the server to shut down first.
    Orderly,
    /// It did not.
    Abrupt,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

type Answer = Result<Value, (ErrorCode, String)>;

/// Serves one client until it leaves. The shipped rule files are written to the folder `shipped` as
/// they are needed, so that the editor can show a definition in one.
pub fn serve(
    input: impl Read + Send + 'static,
    mut output: impl Write,
    shipped: &Path,
) -> io::Result<Ending> {
    let (sender, messages) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        std::iter::from_fn(|| receive(&mut input).ok()?)
            .try_for_each(|it| sender.send(it).map_err(drop))
    })?;
    let mut server = Server::default();
    server.workspace.shipped = uri::canonical(shipped);
    loop {
        // Edits that are waiting already are all taken in before any is checked.
        let waiting = messages.try_recv().ok();
        if waiting.is_none() || matches!(waiting, Some(Ok(Message::Request(_)))) {
            server.publish(&mut output)?;
        }
        match waiting.or_else(|| messages.recv().ok()) {
            Some(Ok(Message::Request(request))) => {
                Message::from(server.respond(request)).write(&mut output)?
            }
            Some(Ok(Message::Notification(it))) if it.method != "exit" => _ = server.notice(it),
            Some(Ok(Message::Response(_))) => {}
            Some(Err(refusal)) => refuse(&mut output, &refusal)?,
            _ if server.phase == Phase::ShutDown => return Ok(Ending::Orderly),
            _ => return Ok(Ending::Abrupt),
        }
    }
}

#[derive(Default)]
struct Server {
    phase: Phase,
    workspace: Workspace,
    /// What the client is showing, with the address that it was sent for.
    published: BTreeMap<PathBuf, (Uri, Vec<Diagnostic>)>,
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = match (self.phase, &*method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("`{method}` comes too late")))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => answer(&self.workspace, &method, params),
        };
        match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        let folders = folders.chain([&params["rootUri"]]).filter_map(Value::as_str);
        self.workspace.folders = folders.map(|it| uri::path(&it.into())).collect();
        self.workspace.folders.dedup();
        self.phase = Phase::Serving;
        json!({
            "serverInfo": { "name": "sorites", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": { "openClose": true, "change": 1, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": { "prepareProvider": true },
                "completionProvider": { "triggerCharacters": ["\"", "/"] },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    /// A notification has no response, so one that is malformed is passed over.
    fn notice(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        let workspace = &mut self.workspace;
        match &*method {
            _ if self.phase != Phase::Serving => return Ok(()),
            "textDocument/didChange" => return from_value(params).map(|it| change(workspace, it)),
            "textDocument/didOpen" => {
                let own = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                // A model shares the colours of a rule file, but is none.
                if !own.uri.0.ends_with(".facts") {
                    let (path, document) = (
                        uri::path(&own.uri),
                        Document { uri: own.uri, version: own.version, text: own.text },
                    );
                    workspace.open.insert(path.clone(), document);
                    workspace.changed.insert(path);
                }
            }
            "textDocument/didClose" => {
                let own = from_value::<DidCloseTextDocumentParams>(params)?.text_document;
                workspace.open.remove(&uri::path(&own.uri));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let event = from_value::<DidChangeWorkspaceFoldersParams>(params)?.event;
                workspace
                    .folders
                    .retain(|own| event.removed.iter().all(|it| uri::path(&it.uri) != *own));
                workspace.folders.extend(event.added.iter().map(|it| uri::path(&it.uri)));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            _ => return Ok(()),
        }
        workspace.is_disk_stale = true;
        Ok(())
    }

    /// Checks what has changed. Each edited file gets its diagnostics, and any other only if those differ.
    fn publish(&mut self, output: &mut impl Write) -> io::Result<()> {
        if self.workspace.changed.is_empty() && !self.workspace.is_disk_stale {
            return Ok(());
        }
        let edited = self.workspace.refresh();
        let mut all = diagnostics::all(&self.workspace);
        for path in edited.iter().chain(self.published.keys()) {
            all.entry(path.clone()).or_default();
        }
        for (path, diagnostics) in all {
            let (document, shown) = (self.workspace.open.get(&path), self.published.remove(&path));
            let is_news =
                edited.contains(&path) || shown.as_ref().is_none_or(|it| it.1 != diagnostics);
            let uri = shown
                .filter(|_| document.is_none())
                .map_or_else(|| self.workspace.uri(&path), |it| it.0);
            if is_news {
                let params = PublishDiagnosticsParams::new(
                    uri.clone(),
                    document.map(|it| it.version),
                    diagnostics.clone(),
                );
                Message::from(Notification::new("textDocument/publishDiagnostics".into(), params))
                    .write(output)?;
            }
            self.published.extend((!diagnostics.is_empty()).then_some((path, (uri, diagnostics))));
        }
        Ok(())
    }
}

fn answer(workspace: &Workspace, method: &str, params: Value) -> Answer {
    match method {
        "textDocument/hover" => call(params, |it| Ok(hover::hover(workspace, it))),
        "textDocument/definition" => call(params, |it| Ok(navigation::definition(workspace, it))),
        "textDocument/references" => call(params, |it| Ok(navigation::references(workspace, it))),
        "textDocument/documentHighlight" => {
            call(params, |it| Ok(navigation::highlights(workspace, it)))
        }
        "textDocument/documentSymbol" => {
            call(params, |it| Ok(navigation::document_symbols(workspace, it)))
        }
        "workspace/symbol" => call(params, |it| Ok(navigation::workspace_symbols(workspace, it))),
        "textDocument/prepareRename" => call(params, |it| rename::prepare(workspace, it)),
        "textDocument/rename" => call(params, |it| rename::rename(workspace, it)),
        "textDocument/completion" => call(params, |it| Ok(completion::complete(workspace, it))),
        "textDocument/formatting" => call(params, |it| Ok(format(workspace, it))),
        _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
    }
}

fn call<P: DeserializeOwned, R: Serialize>(
    params: Value,
    handler: impl FnOnce(P) -> Result<R, String>,
) -> Answer {
    let params =
        from_value(params).map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))?;
    handler(params).map(|it| json!(it)).map_err(|cause| (ErrorCode::RequestFailed, cause))
}

/// The server asks for whole texts, but takes a range too.
fn change(workspace: &mut Workspace, params: DidChangeTextDocumentParams) {
    let path = uri::path(&params.text_document.text_document_identifier.uri);
    let Some(Document { text, version, .. }) = workspace.open.get_mut(&path) else { return };
    for change in params.content_changes {
        match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => *text = whole.text,
            Change::TextDocumentContentChangePartial(part) => {
                let [start, end] = [part.range.start, part.range.end].map(|it| offset(text, it));
                text.replace_range(start..end.max(start), &part.text);
            }
        }
    }
    *version = params.text_document.version;
    workspace.changed.insert(path);
}

/// A file with a syntax error is left as it is.
fn format(workspace: &Workspace, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let text = &workspace.open.get(&uri::path(&params.text_document.uri))?.text;
    let formatted = sorites_dsl::format(&Source::new("", text)).ok()?;
    let edit = (formatted != *text)
        .then(|| TextEdit::new(Lines::new(text).range(0..text.len()), formatted));
    Some(Vec::from_iter(edit))
}
