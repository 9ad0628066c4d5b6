//! One changed byte on the way from a sound unit fails the case, wherever in the reply it is.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread;

use hil_report::Verdict::{Fail, Pass};
use rstest::rstest;

use crate::support::{Answer, BENCH, Project, Server, registers};

/// A proxy that flips the top bit of a reply's byte: the one that the request's id, at `id`, numbers.
fn corrupting(unit: SocketAddr, id: usize) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let Ok(mut server) = TcpStream::connect(unit) else {
                continue;
            };
            let (mut from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
            thread::spawn(move || {
                std::io::copy(&mut from, &mut to).ok();
                to.shutdown(Shutdown::Write).ok();
            });
            thread::spawn(move || {
                let mut chunk = [0; 512];
                while let Ok(count @ 1..) = server.read(&mut chunk) {
                    let at = usize::from(chunk[id]);
                    if let Some(byte) = chunk[..count].get_mut(at) {
                        *byte ^= 0x80;
                    }
                    client.write_all(&chunk[..count]).ok();
                }
                client.shutdown(Shutdown::Both).ok();
            });
        }
    });
    address
}

#[rstest]
#[case::modbus_tcp("modbus-tcp", "transaction", 1, 13)]
#[case::fenet("fenet", "invoke-id", 14, 36)]
fn every_byte_of_the_modules_readings_counts(
    #[case] link: &str,
    #[case] field: &str,
    #[case] id: usize,
    #[case] length: usize,
) {
    let case = |at| {
        let step = format!("{{ send: {{ {field}: {at} }}, expect: readings }}");
        format!(
            "  - {{ name: byte-{at}, link: {link}, given: {{ settings: {{ pmode: 0 }} }}, steps: [{step}] }}\n"
        )
    };
    let (project, sim) = Project::on_sim(&(0..=length).map(case).collect::<String>());
    let unit = match link {
        "fenet" => sim.endpoints.fenet,
        _ => sim.endpoints.modbus_tcp,
    };
    project.edit(BENCH, &unit.to_string(), &corrupting(unit, id).to_string());

    // The last case numbers the byte after the reply's end.
    project
        .run(&[])
        .verdicts(&[vec![Fail; length], vec![Pass]].concat());
}

#[test]
fn a_probe_answered_by_another_unit_shows_no_life() {
    let server = Server::start(|request, _| {
        let mut reply = registers(request, &[7]);
        reply[6] ^= 1;
        if request[6] == 9 {
            Answer::Nothing
        } else {
            Answer::Send(reply)
        }
    });
    let cases = "  - { name: a, link: modbus-tcp, steps: [{ send: { unit: 9, function: 3, address: 0, quantity: 1 }, expect: silence }] }";

    let run = Project::on_server(&server, cases).run(&[]);

    run.verdicts(&[Fail]).says("got no valid reply");
}
