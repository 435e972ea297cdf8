//! How long an editor waits for diagnostics after a change to the largest shipped table.

use std::io::BufReader;
use std::process::{Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::measure::in_bench;

const FILE: &str = "../semantics/symbolic-contracts/machine.ron";
const CHANGES: usize = 21;

pub fn diagnose() {
    let path = in_bench(FILE).canonicalize().expect(FILE);
    let (uri, text) = (format!("file://{}", path.display()), std::fs::read_to_string(&path).expect(FILE));
    let mut command = Command::new(env!("CARGO_BIN_EXE_contractum"));
    let mut server =
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the server starts");
    let (mut input, mut output) =
        (server.stdin.take().expect("a pipe"), BufReader::new(server.stdout.take().expect("a pipe")));
    let mut send = |message: Message| message.write(&mut input).expect("the server reads");
    let notice = |method: &str, params: Value| Message::from(Notification::new(method.into(), params));
    send(Request::new(1.into(), "initialize".into(), json!({"capabilities": {}})).into());
    send(notice("initialized", json!({})));
    let mut waits = Vec::new();
    for change in 0..=CHANGES {
        let (start, text) = (Instant::now(), format!("{text}// {change}\n"));
        send(match change {
            0 => notice("textDocument/didOpen", json!({"textDocument": {"uri": uri, "text": text}})),
            _ => notice(
                "textDocument/didChange",
                json!({"textDocument": {"uri": uri}, "contentChanges": [{"text": text}]}),
            ),
        });
        let diagnostics = loop {
            match Message::read(&mut output).expect("a message").expect("the server goes on") {
                Message::Notification(news) if news.params["uri"] == uri => break news.params["diagnostics"].clone(),
                _ => {}
            }
        };
        assert_eq!(diagnostics, json!([]));
        waits.push(start.elapsed().as_secs_f64());
    }
    send(notice("exit", Value::Null));
    drop(input);
    server.wait().expect("the server ends");
    waits.sort_by(f64::total_cmp);
    crate::row(
        "diagnostics, symbolic-contracts",
        waits[CHANGES / 2],
        None,
        &format!("the slowest {:.0} ms", waits[CHANGES] * 1e3),
    );
}
