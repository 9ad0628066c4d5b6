//! The data of a captured network packet.

use etherparse::{SlicedPacket, TransportSlice};

use super::paste::{Kind, Row};

/// What may stand before the IP header: nothing, a loopback header, Ethernet's, Linux's "cooked"
/// one, Ethernet's with a VLAN tag, and the second cooked one.
const LINK_HEADERS: [usize; 6] = [0, 4, 14, 16, 18, 20];

/// What the row carries over TCP or UDP, if it is a whole packet. The server has the lower port.
pub fn payload(row: &Row) -> Option<Row> {
    LINK_HEADERS.into_iter().find_map(|skipped| {
        let packet = SlicedPacket::from_ip(row.bytes.get(skipped..)?).ok()?;
        let (from, to, bytes) = match packet.transport? {
            TransportSlice::Tcp(tcp) => (tcp.source_port(), tcp.destination_port(), tcp.payload()),
            TransportSlice::Udp(udp) => (udp.source_port(), udp.destination_port(), udp.payload()),
            _ => return None,
        };
        Some(Row {
            bytes: bytes.to_vec(),
            kind: if to < from {
                Kind::Sent
            } else {
                Kind::Received
            },
            line: row.line,
        })
    })
}
