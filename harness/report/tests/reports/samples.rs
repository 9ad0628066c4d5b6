//! Made-up records for the tests and the benchmark.

use hil_report::*;

pub fn field(hex: &str, label: &str) -> Field {
    Field {
        hex: hex.into(),
        label: label.into(),
        ..Field::default()
    }
}

fn at(line: u32) -> Location {
    Location {
        file: "cases/mcm/scale.yaml".into(),
        line,
    }
}

/// A passing case with one Modbus TCP exchange.
pub fn case(id: &str) -> Case {
    let frame = |length: &str, rest: [Field; 2]| {
        let head = [
            field("00 01", "transaction id"),
            field("00 00", "protocol id"),
            field(length, "length"),
            field("01", "unit id"),
            field("04", "function: read input registers"),
        ];
        head.into_iter().chain(rest).collect()
    };
    let exchange = Exchange {
        link: "modbus-tcp".into(),
        line: 12,
        request: frame(
            "00 06",
            [field("00 00", "address"), field("00 01", "quantity")],
        ),
        reply: frame(
            "00 05",
            [field("02", "byte count"), field("09 C4", "port 0")],
        ),
        response_ms: Some(0.25),
    };
    Case {
        id: id.into(),
        verdict: Verdict::Pass,
        location: at(3),
        seconds: 0.012,
        exchanges: vec![exchange],
        ..Case::default()
    }
}

/// A reading of a 5 V input in millivolts, judged against 0.5 % of span.
pub fn reading(port: u16, volts: f64, actual: f64) -> Measurement {
    let expected = volts * 1000.0;
    Measurement {
        unit: "mV".to_owned(),
        resolution: 1.0,
        port,
        quantity: "voltage".into(),
        stimulus: volts,
        stimulus_unit: "V".into(),
        uncertainty: 0.005,
        scale: 1.0,
        expected,
        low: expected - 25.0,
        high: expected + 25.0,
        guard: 5.0,
        actual,
        error_percent: Some((actual - expected) / 50.0),
        accuracy_percent: 0.5,
        verdict: match (actual - expected).abs() {
            ..=20.0 => Verdict::Pass,
            ..=25.0 => Verdict::Marginal,
            _ => Verdict::Fail,
        },
        figure: false,
    }
}

pub fn failure(id: &str) -> Case {
    let detail = |label: &str, text: &str| Detail {
        label: label.into(),
        text: text.into(),
    };
    let event = |ms, wire: &str, direction, data: &str| WireEvent {
        ms,
        wire: wire.into(),
        direction,
        data: data.into(),
    };
    let mut case = case(id);
    case.verdict = Verdict::Fail;
    case.about = Some("A port reads what is applied to it.".into());
    case.basis = Some(Basis::Manual);
    case.covers = vec!["SCALE-01".into()];
    case.tags = vec!["smoke".into()];
    case.exchanges[0].reply[6] = Field {
        wrong: true,
        varies: true,
        ..field("09 F6", "port 0")
    };
    case.measurements = vec![reading(0, 2.5, 2550.0), reading(1, 1.0, 1002.0)];
    case.problem = Some(Problem {
        message: "port 0 reads 2550, outside 2475..2525".into(),
        location: at(12),
        details: vec![
            detail("applied", "2.5 V"),
            detail("actual", "09 F6\n2.550 V"),
        ],
        cause: Some("a gain error of 2 %".into()),
        rerun: format!("hil run {id}"),
    });
    case.transcript = vec![
        event(0.1, "modbus-tcp", Direction::Note, "connected"),
        event(
            0.2,
            "modbus-tcp",
            Direction::Sent,
            "00 01 00 00 00 06 01 04 00 00 00 01",
        ),
        event(
            0.45,
            "modbus-tcp",
            Direction::Received,
            "00 01 00 00 00 05 01 04 02 09 F6",
        ),
    ];
    case
}

pub fn run(cases: Vec<Case>) -> Run {
    let equipment = |name: &str, description: &str| {
        vec![Equipment {
            name: name.into(),
            description: description.into(),
        }]
    };
    let mut run = Run {
        format_version: FORMAT_VERSION,
        hil_version: "0.1.0".into(),
        started: "2026-01-02T03:04:05Z".into(),
        seconds: 1.5,
        device: "mcm".into(),
        bench: Bench {
            name: "sim".into(),
            is_virtual: true,
            links: equipment("modbus-tcp", "127.0.0.1:1502"),
            instruments: equipment("dac", "Modbus analog output, unit 1"),
        },
        firmware: Firmware {
            version: Some("1.0.0".into()),
            image: Some("firmware.bin".into()),
            sha256: Some("ab".repeat(32)),
        },
        suite_sha256: "cd".repeat(32),
        cases,
        ..Run::default()
    };
    run.conclude();
    run
}

/// A run with every verdict of a case, and every standing of a requirement.
pub fn mixed() -> Run {
    let with = |verdict, reason: &str, case| Case {
        verdict,
        reason: Some(reason.into()),
        ..case
    };
    let skipped = |id| {
        with(
            Verdict::Skipped,
            "the bench has no wifi",
            Case {
                exchanges: Vec::new(),
                ..case(id)
            },
        )
    };
    let mut marginal = case("mcm::scale::near");
    marginal.measurements = vec![reading(1, 4.0, 4023.0)];
    let mut error = case("mcm::fenet::read");
    error.verdict = Verdict::Error;
    error.problem = Some(Problem {
        message: "the source did not answer".into(),
        location: at(20),
        rerun: "hil run mcm::fenet::read".into(),
        ..Problem::default()
    });
    let mut run = run(vec![
        case("mcm::scale::unity"),
        failure("mcm::scale::gain"),
        with(
            Verdict::Marginal,
            "port 1 is 2 counts inside its limit",
            marginal,
        ),
        with(
            Verdict::KnownDeviation,
            "the gain is not trimmed",
            failure("mcm::scale::trim"),
        ),
        error,
        skipped("mcm::wifi::join"),
        skipped("mcm::wifi::rejoin"),
    ]);
    let requirement = |id: &str, text: &str, cases: &[&str]| Requirement {
        id: id.into(),
        text: text.into(),
        basis: Basis::Manual,
        cases: cases.iter().map(|name| format!("mcm::{name}")).collect(),
        ran: 0,
        verdict: Verdict::Skipped,
    };
    run.requirements = vec![
        requirement(
            "SCALE-01",
            "A reading is multiplied by its scale.",
            &["scale::unity", "scale::gain"],
        ),
        requirement("SCALE-02", "The default scale is 1.", &["scale::unity"]),
        requirement(
            "SCALE-03",
            "A scale is kept.",
            &["scale::unity", "scale::unselected"],
        ),
        requirement("WIFI-01", "It joins a network.", &["wifi::join"]),
    ];
    run.notes.push("a filter left out 1 case".into());
    run.conclude();
    run
}
