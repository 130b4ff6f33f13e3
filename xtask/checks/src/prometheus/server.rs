//! A real Prometheus server, and the HTTP endpoint that it scrapes.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::prometheus::tool;
use xtask::server::{Server, eventually, free_port};

use crate::http::curl;

/// A request for this path makes [`serve`] return.
pub const STOP_PATH: &str = "/stop";

/// Answers each request with the text that `export` returns.
pub fn serve(listener: &TcpListener, export: impl Fn() -> Result<String>) -> Result<()> {
    for stream in listener.incoming() {
        let mut stream = stream?;
        let request: Vec<_> = BufReader::new(&stream)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        let text = export()?;
        let head =
            "HTTP/1.1 200 OK\r\nContent-Type: text/plain; version=0.0.4\r\nConnection: close";
        // The write fails if Prometheus has given up on this scrape. It will scrape again.
        _ = write!(
            stream,
            "{head}\r\nContent-Length: {}\r\n\r\n{text}",
            text.len()
        );
        if request.first().is_some_and(|line| line.contains(STOP_PATH)) {
            break;
        }
    }
    Ok(())
}

/// A running Prometheus, which is killed when this is dropped.
pub struct Prometheus<'a> {
    project: &'a Project,
    port: u16,
    _server: Server,
}

impl<'a> Prometheus<'a> {
    /// Starts a server that scrapes `target` every second, and keeps its data in `folder`.
    pub fn start(project: &'a Project, folder: &Path, target: SocketAddr) -> Result<Self> {
        let configuration = format!(
            "scrape_configs:\n- job_name: a\n  scrape_interval: 1s\n  static_configs:\n  - targets: ['{target}']\n"
        );
        project
            .sh
            .write_file(folder.join("prometheus.yml"), configuration)?;
        let (program, port) = (tool(project, "prometheus")?, free_port()?);
        let command = project.sh.cmd(program).args([
            format!("--config.file={}/prometheus.yml", folder.display()),
            format!("--storage.tsdb.path={}/data", folder.display()),
            format!("--web.listen-address=127.0.0.1:{port}"),
            "--log.level=error".into(),
        ]);
        Ok(Self {
            project,
            port,
            _server: Server::start(command, port)?,
        })
    }

    /// Calls the HTTP API, and returns the reply's `data`. That is null until the server is ready.
    pub fn call(&self, endpoint: &str, parameters: &[(&str, &str)]) -> Result<Value> {
        let mut curl = curl(self.project)?;
        curl.arg("--get")
            .arg(format!("http://127.0.0.1:{}/api/v1/{endpoint}", self.port));
        for (name, value) in parameters {
            curl.arg("--data-urlencode").arg(format!("{name}={value}"));
        }
        Ok(serde_json::from_str::<Value>(&output(curl)?).unwrap_or_default()["data"].take())
    }

    /// Waits for a scrape in which the gauge `name` has `value`, and returns that scrape.
    pub fn scrape_with(&self, name: &str, value: i64) -> Result<Scrape<'_>> {
        let query = format!("timestamp({name}) and {name} == {value}");
        let time = eventually(|| {
            let data = self.call("query", &[("query", &query)])?;
            Ok(data["result"][0]["value"][1].as_str().map(String::from))
        })?;
        Ok(Scrape { server: self, time })
    }
}

/// One successful scrape. Queries are made as of its time, so a later scrape that times out on a
/// busy machine cannot make series look absent.
pub struct Scrape<'a> {
    server: &'a Prometheus<'a>,
    time: String,
}

impl Scrape<'_> {
    /// The first series in the result of a query, or null if there is none.
    pub fn first_series(&self, query: &str) -> Result<Value> {
        let data = self
            .server
            .call("query", &[("query", query), ("time", &self.time)])?;
        Ok(data["result"][0].clone())
    }

    /// The value of the first series in the result of a query.
    pub fn number(&self, query: &str) -> Result<f64> {
        let series = self.first_series(query)?;
        let value = series["value"][1].as_str();
        Ok(value
            .with_context(|| format!("`{query}` has no result"))?
            .parse()?)
    }

    pub fn expect(&self, query: &str, expected: f64) -> Result<()> {
        let actual = self.number(query)?;
        ensure!(actual == expected, "`{query}` is {actual}, not {expected}");
        Ok(())
    }
}
