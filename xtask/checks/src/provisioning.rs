//! Fetching Gleam from its makers' releases, here served on loopback.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use anyhow::{Result, ensure};
use xshell::cmd;
use xtask::process::output;
use xtask::project::{Project, hash};
use xtask::provision::gleam;

use crate::expect::prints;

pub fn gleam_release(project: &Project) -> Result<()> {
    let (sh, folder) = (&project.sh, tempfile::tempdir()?);
    let (folder, path) = (folder.path(), gleam::archive());
    sh.copy_file(gleam::program(project)?, folder.join("gleam"))?;
    let archive = cmd!(sh, "tar -czf - -C {folder} gleam").output()?.stdout;
    let checksum = |bytes: &[u8]| format!("{} *gleam.tar.gz\n", hash(bytes)).into_bytes();
    let url = serve(HashMap::from([
        (format!("/good/{path}.sha256"), checksum(&archive)),
        (format!("/damaged/{path}.sha256"), checksum(b"other bytes")),
        (format!("/good/{path}"), archive.clone()),
        (format!("/damaged/{path}"), archive),
    ]))?;
    sh.set_var("no_proxy", "127.0.0.1");
    let download = |name| {
        gleam::download(
            project,
            &format!("{url}/{name}"),
            &project.fresh(folder.join(name))?,
        )
    };
    for (name, cause) in [("damaged", "checksum"), ("absent", "404")] {
        let is_refused = download(name).is_err_and(|error| error.to_string().contains(cause));
        ensure!(
            is_refused && !folder.join(name).join("gleam").exists(),
            "the {name} release passed"
        );
    }
    let version = output(sh.cmd(gleam::program(project)?).arg("--version"))?;
    prints(sh.cmd(download("good")?).arg("--version"), &version)
}

/// Gives the URL of a server that has these files.
fn serve(files: HashMap<String, Vec<u8>>) -> Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("http://{}", listener.local_addr()?);
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: String = lines.take_while(|line| !line.is_empty()).collect();
            let response = match request.split(' ').nth(1).and_then(|path| files.get(path)) {
                Some(body) => [b"HTTP/1.0 200 OK\r\n\r\n", &body[..]].concat(),
                None => b"HTTP/1.0 404 Not Found\r\n\r\n".to_vec(),
            };
            _ = stream.write_all(&response);
        }
    });
    Ok(url)
}
