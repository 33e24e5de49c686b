//! Reads the messages of a client, and finds the next one after a malformed one.
//!
//! `lsp_server` has a reader too, but that gives up at the first mistake.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// A longer body is taken for a mistake in its header, since waiting for it would stall the server.
const MOST_BYTES: usize = 1 << 26;

/// A message, or else the response that says why there is none.
pub(crate) type Received = Result<Message, Value>;

/// The next message, unless the input has ended.
pub(crate) fn receive(input: &mut impl BufRead) -> io::Result<Option<Received>> {
    let (mut length, mut line) = (None::<usize>, Vec::new());
    let length = loop {
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        // After a wrong length, the header stands at the end of what is left of the last body.
        let text = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (text.rsplit_once("content-length:"), length) {
            (Some((_, number)), _) => {
                length = number.trim().parse().ok().filter(|&it| it <= MOST_BYTES)
            }
            (None, Some(length)) if text.trim().is_empty() => break length,
            _ => {}
        }
    };
    let mut body = Vec::new();
    input.take(length as u64).read_to_end(&mut body)?;
    Ok(Some(parse(&body)))
}

fn parse(body: &[u8]) -> Received {
    let refusal = |id: &Value, code: ErrorCode, message: String| json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } });
    let value: Value = serde_json::from_slice(body)
        .map_err(|cause| refusal(&Value::Null, ErrorCode::ParseError, cause.to_string()))?;
    let id = Some(&value["id"]).filter(|it| it.is_number() || it.is_string()).cloned();
    match serde_json::from_value(value) {
        // A request whose number is out of range reads as a notification.
        Ok(Message::Notification(_)) if id.is_some() => None,
        message => message.ok(),
    }
    .ok_or_else(|| {
        let message = "this is no request, response or notification".into();
        refusal(&id.unwrap_or_default(), ErrorCode::InvalidRequest, message)
    })
}

/// Writes a response that the types of `lsp_server` cannot hold, since it may have no number.
pub(crate) fn refuse(output: &mut impl io::Write, response: &Value) -> io::Result<()> {
    let body = response.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
