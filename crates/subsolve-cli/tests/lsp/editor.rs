//! An editor's side of the protocol.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    pub folder: tempfile::TempDir,
    /// Numbers both requests and versions.
    count: i32,
    /// What was published while an answer was awaited.
    published: Vec<Value>,
}

impl Editor {
    /// Starts a server on a folder with these files.
    pub fn start(files: &[(&str, &str)]) -> Editor {
        let folder = tempfile::Builder::new().prefix("a [folder] é").tempdir().unwrap();
        files.iter().for_each(|(name, text)| _ = crate::common::write(&folder, name, text));
        let mut command = Command::new(env!("CARGO_BIN_EXE_subsolve"));
        let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, output, folder, count: 0, published: Vec::new() };
        editor.request("initialize", json!({"capabilities": {}})).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        url::Url::from_file_path(self.folder.path().canonicalize().unwrap().join(name)).unwrap().into()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// The error is its code.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        self.count += 1;
        let request = Request::new(self.count.into(), method.into(), params);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            if let Some(response) = self.read() {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    fn read(&mut self) -> Option<Response> {
        match Message::read(&mut self.output).unwrap().expect("the server goes on") {
            Message::Response(response) => return Some(response),
            Message::Notification(notification) => self.published.push(notification.params),
            Message::Request(_) => {}
        }
        None
    }

    /// Opens a file, and gives its first reports.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.count += 1;
        let item = json!({"uri": self.uri(name), "languageId": "", "version": self.count, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        self.reports(name, Some(self.count))
    }

    /// Gives the new version.
    pub fn type_in(&mut self, name: &str, text: &str) -> i32 {
        self.count += 1;
        let file = json!({"uri": self.uri(name), "version": self.count});
        self.notify("textDocument/didChange", json!({"textDocument": file, "contentChanges": [{"text": text}]}));
        self.count
    }

    /// Changes a file, and gives the first reports on that.
    pub fn edit(&mut self, name: &str, text: &str) -> Vec<Value> {
        let version = self.type_in(name, text);
        self.reports(name, Some(version))
    }

    /// The next reports on a file.
    pub fn reports(&mut self, name: &str, version: Option<i32>) -> Vec<Value> {
        let uri = self.uri(name);
        let is_meant = |it: &Value| it["uri"] == uri && version.is_none_or(|version| it["version"] == version);
        loop {
            match self.published.iter().position(is_meant) {
                Some(at) => return self.published.remove(at)["diagnostics"].as_array().unwrap().clone(),
                None => _ = self.read(),
            }
        }
    }

    /// Asks about a line and a column, or about the whole line.
    pub fn ask(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": {"line": line, "character": character},
            "range": {"start": {"line": line, "character": 0}, "end": {"line": line, "character": 9999}},
            "context": {"diagnostics": []},
        });
        self.request(&format!("textDocument/{method}"), params).unwrap()
    }

    pub fn hover(&mut self, name: &str, line: u32, character: u32) -> String {
        let text = self.ask("hover", name, line, character)["contents"]["value"].take();
        let lines: Vec<&str> = text.as_str().expect("there is a hover").lines().collect();
        lines[1..lines.len() - 1].join("\n")
    }

    /// The values of one key in a list that is asked for.
    pub fn each(&mut self, method: &str, name: &str, line: u32, key: &str) -> Vec<Value> {
        self.ask(method, name, line, 0).as_array().unwrap().iter().map(|item| item[key].clone()).collect()
    }

    /// The new texts of a line's quick fixes.
    pub fn fixes(&mut self, name: &str, line: u32) -> Vec<Vec<String>> {
        let uri = self.uri(name);
        let texts = |edit: &Value| {
            edit["changes"][&uri]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it["newText"].as_str().unwrap().to_owned())
                .collect()
        };
        self.each("codeAction", name, line, "edit").iter().map(texts).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.request("shutdown", Value::Null).unwrap();
            self.notify("exit", Value::Null);
            assert!(self.server.wait().unwrap().success());
        }
    }
}

/// The line, the column and the end's column.
pub fn place(item: &Value) -> [u64; 3] {
    let (start, end) = (&item["range"]["start"], &item["range"]["end"]);
    [&start["line"], &start["character"], &end["character"]].map(|number| number.as_u64().unwrap())
}

pub fn lines(reports: &[Value]) -> Vec<u64> {
    let mut lines: Vec<u64> = reports.iter().map(|report| place(report)[0]).collect();
    lines.sort_unstable();
    lines
}
