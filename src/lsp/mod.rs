//! The language server, for tables and model files.
//!
//! Diagnostics come from loading and `lint`. All else comes from `index`, which reads a file however broken it is.

mod colours;
mod completion;
mod diagnostics;
mod family;
mod hover;
mod index;
mod lines;
mod navigation;
#[cfg(test)]
mod tests;
mod words;
mod workspace;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::text::{Error, Result};
use workspace::Workspace;

fn capabilities() -> Value {
    json!({
        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
        "semanticTokensProvider": {"legend": {"tokenTypes": colours::legend(), "tokenModifiers": []}, "full": true},
        "definitionProvider": true,
        "referencesProvider": true,
        "hoverProvider": true,
        "documentSymbolProvider": true,
        "completionProvider": {"triggerCharacters": ["{", "("]},
    })
}

/// Serves an editor on standard input and output, until it says to exit.
pub(crate) fn serve() -> Result<()> {
    let (connection, threads) = Connection::stdio();
    let broken = |cause: &dyn std::fmt::Display| Error::input(format!("the editor broke the protocol: {cause}"));
    match connection.initialize(capabilities()) {
        // An editor may hang up at any time, even before it has said anything.
        Err(cause) if !cause.channel_is_disconnected() => return Err(broken(&cause)),
        _ => {}
    }
    let mut server = Server::default();
    while let Ok(message) = connection.receiver.recv() {
        let mut replies: Vec<Message> = match message {
            Message::Request(request) if connection.handle_shutdown(&request).map_err(|cause| broken(&cause))? => break,
            Message::Request(request) => vec![server.answer(request).into()],
            Message::Notification(Notification { method, .. }) if method == "exit" => break,
            Message::Notification(notification) => {
                server.hear(&notification);
                Vec::new()
            }
            Message::Response(_) => Vec::new(),
        };
        // While keys are still coming in, only the last text is worth checking.
        if connection.receiver.is_empty() {
            replies.extend(server.news().into_iter().map(Message::from));
        }
        if replies.into_iter().any(|reply| connection.sender.send(reply).is_err()) {
            break;
        }
    }
    drop(connection);
    threads.join().map_err(|cause| broken(&cause))
}

#[derive(Default)]
struct Server {
    workspace: Workspace,
    /// Whether a file has changed since the diagnostics were sent.
    is_stale: bool,
    /// The files that have diagnostics showing.
    marked: Vec<String>,
}

impl Server {
    fn hear(&mut self, Notification { method, params }: &Notification) {
        let (uri, change) = (params["textDocument"]["uri"].as_str(), params["contentChanges"].as_array());
        let text = change.and_then(|changes| changes.last()).unwrap_or(&params["textDocument"])["text"].as_str();
        match (method.as_str(), uri, text) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(uri), Some(text)) => self.workspace.set(uri, text),
            ("textDocument/didClose", Some(uri), _) => self.workspace.close(uri),
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", ..) => {}
            _ => return,
        }
        self.is_stale = true;
    }

    /// The diagnostics of each file, if any may have changed.
    fn news(&mut self) -> Vec<Notification> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        let mut found = self.workspace.with_unsaved(diagnostics::of_open_files);
        for uri in std::mem::take(&mut self.marked) {
            found.entry(uri).or_default();
        }
        self.marked = found.iter().filter(|(_, list)| !list.is_empty()).map(|(uri, _)| uri.clone()).collect();
        let publish = |(uri, list)| {
            Notification::new("textDocument/publishDiagnostics".into(), json!({"uri": uri, "diagnostics": list}))
        };
        found.into_iter().map(publish).collect()
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let handler: fn(&mut Workspace, &workspace::Question<'_>) -> Value = match method.as_str() {
            "textDocument/semanticTokens/full" => colours::tokens,
            "textDocument/definition" => navigation::definition,
            "textDocument/references" => navigation::uses,
            "textDocument/documentSymbol" => navigation::outline,
            "textDocument/hover" => hover::hover,
            "textDocument/completion" => completion::complete,
            _ => return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("unknown method {method}")),
        };
        let ask = |workspace: &mut Workspace| workspace.question(&params).map(|question| handler(workspace, &question));
        Response::new_ok(id, self.workspace.with_unsaved(ask))
    }
}
