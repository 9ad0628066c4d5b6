//! Devices as their users have described them in public bug reports.

use std::net::TcpListener;
use std::time::{Duration, Instant};

use hil_report::Verdict::{Fail, Pass};

use crate::support::{Answer, BENCH, Project, READ, Server, cases_on, registers};

/// openhab/openhab-core#2926: an inverter's dongle drops what comes soon after the connection opens.
#[test]
fn a_dongle_that_is_deaf_at_first() {
    use std::io::{Read, Write};
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let (opened, mut request) = (Instant::now(), [0; 12]);
            while stream.read_exact(&mut request).is_ok() {
                if opened.elapsed() > Duration::from_millis(700) {
                    stream.write_all(&registers(&request, &[7])).ok();
                }
            }
        }
    });
    let project = Project::on_server(&Server { address }, &cases_on("modbus-tcp", &[&[READ]]));
    project.edit(BENCH, "2 s", "500 ms");
    project.run(&[]).verdicts(&[Fail]).says("set `pause`");

    project.edit(BENCH, "timeout", "pause: 1500 ms, timeout");
    project.run(&[]).verdicts(&[Pass]);
}

/// arendst/Tasmota#22223: a bridge sends a second reply, with the same id, long after the first.
#[test]
fn a_bridge_that_answers_twice() {
    let server = Server::start(|request, before| match (registers(request, &[7]), before) {
        (now, 0) => Answer::Trailing {
            now,
            late: [&request[..5], &[6, 1, 6, 0x20, 0, 0, 6]].concat(),
        },
        (reply, _) => Answer::Send(reply),
    });
    let run = Project::on_server(&server, &cases_on("modbus-tcp", &[&[READ], &[READ]])).run(&[]);
    run.verdicts(&[Fail, Pass]).says("12 extra bytes");
}

/// grid-x/modbus#26: a charger's replies run one behind. With equal requests, each looks right.
#[test]
fn a_charger_whose_replies_run_one_behind() {
    let server = Server::start(|request, before| {
        let reply = registers(request, &[7]);
        Answer::Trailing {
            now: if before == 0 {
                reply.clone()
            } else {
                Vec::new()
            },
            late: reply,
        }
    });
    let run = Project::on_server(&server, &cases_on("modbus-tcp", &[&[READ; 3]])).run(&[]);
    run.verdicts(&[Fail]).says("no request asked for");
}
