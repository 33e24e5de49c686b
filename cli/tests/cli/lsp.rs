//! Nothing that a client sends stops the language server. `editors/tests` drives its features.

use serde_json::{Value, json};

use crate::{Outcome, root, run, sorites};

const URI: &str = "untitled:half";

fn framed(body: impl ToString) -> String {
    let body = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn request(id: impl Into<Value>, method: &str, params: Value) -> String {
    framed(json!({ "jsonrpc": "2.0", "id": id.into(), "method": method, "params": params }))
}

fn notification(method: &str, params: Value) -> String {
    framed(json!({ "jsonrpc": "2.0", "method": method, "params": params }))
}

fn responses(outcome: &Outcome) -> Vec<Value> {
    let bodies = outcome.stdout.split("Content-Length: ").skip(1);
    let messages = bodies
        .map(|it| serde_json::from_str::<Value>(it.split_once("\r\n\r\n").unwrap().1).unwrap());
    messages.filter(|it| it.get("id").is_some()).collect()
}

/// The responses to some messages, from a server that has a file open and must end in good order.
fn session(messages: impl AsRef<[u8]>) -> Vec<Value> {
    let document =
        json!({ "uri": URI, "languageId": "sorites", "version": 0, "text": "goal += 1." });
    let start = request("first", "initialize", json!({ "capabilities": {} }))
        + &notification("textDocument/didOpen", json!({ "textDocument": document }));
    let end = request("last", "shutdown", Value::Null) + &notification("exit", Value::Null);
    let input = [start.as_bytes(), messages.as_ref(), end.as_bytes()].concat();
    let responses = responses(&run(sorites("lsp").write_stdin(input)).success());
    responses[1..responses.len() - 1].to_vec()
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_is_answered() {
    let place =
        json!({ "textDocument": { "uri": URI }, "position": { "line": -1, "character": 0 } });
    let cases = [
        (framed("{\"id\": 1, ").into_bytes(), Some(-32700)),
        (b"Content-Length: 2\r\n\r\n\xff\xfe".to_vec(), Some(-32700)),
        (b"Content-Length: 3\r\n\r\n{\"too\": \"short\"}".to_vec(), Some(-32700)),
        (framed("[".repeat(100_000)).into_bytes(), Some(-32700)),
        (framed("[1, 2]").into_bytes(), Some(-32600)),
        (request(1_u64 << 40, "shutdown", Value::Null).into_bytes(), Some(-32600)),
        (request(1, "initialize", json!({})).into_bytes(), Some(-32600)),
        (request(1, "no/such", json!({})).into_bytes(), Some(-32601)),
        (request(1, "textDocument/hover", place).into_bytes(), Some(-32602)),
        (request(1, "textDocument/rename", Value::Null).into_bytes(), Some(-32602)),
        (notification("textDocument/didChange", json!(7)).into_bytes(), None),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), None),
        (b"Content-Length: 99999999999999\r\n\r\n{}".to_vec(), None),
        (b"no header\n\n".to_vec(), None),
    ];
    for (message, code) in cases {
        let next = request("next", "workspace/symbol", json!({ "query": "" }));
        let mut responses = session([&message, next.as_bytes()].concat());
        assert_eq!(responses.pop().unwrap()["result"][0]["name"], "goal/0");
        assert_eq!(responses.pop().and_then(|it| it["error"]["code"].as_i64()), code);
    }
}

#[test]
fn a_client_that_breaks_the_order_of_the_protocol_is_told_so() {
    let outcome = run(sorites("lsp").write_stdin(request(1, "shutdown", Value::Null)));
    assert_eq!((outcome.status, &responses(&outcome)[0]["error"]["code"]), (1, &json!(-32002)));
}

#[test]
fn every_request_is_answered_while_a_file_is_typed() {
    let shipped = std::fs::read_to_string(root().join("grammars/dtw.rules")).unwrap();
    let rules = format!("% é🐟\r\n'ü\\''(É) :- a(\"🐟\", (É)), not b.\rinclude tails.\n{shipped}");
    let (mut messages, mut count) = (String::new(), 0);
    for (version, (end, _)) in rules.char_indices().enumerate() {
        let document = json!({ "uri": URI, "version": version });
        let change =
            json!({ "textDocument": document, "contentChanges": [{ "text": &rules[..end] }] });
        messages += &notification("textDocument/didChange", change);
        // The second position wanders over the text, into its characters and beyond its lines.
        for (line, character) in [(u32::MAX as usize, 0), (version % 13, version % 41)] {
            let params = json!({
                "textDocument": document,
                "position": { "line": line, "character": character },
                "context": { "includeDeclaration": true, "triggerKind": 1 },
                "newName": "Other",
                "options": { "tabSize": 4, "insertSpaces": true },
            });
            for method in [
                "hover",
                "definition",
                "references",
                "rename",
                "completion",
                "documentSymbol",
                "formatting",
            ] {
                messages += &request(count, &format!("textDocument/{method}"), params.clone());
                count += 1;
            }
        }
    }
    let responses = session(messages);
    assert_eq!(responses.len(), count);
    // Only a rename can be refused.
    assert!(responses.iter().all(|it| it["error"].is_null() || it["error"]["code"] == -32803));
}
