//! Modbus TCP: `transaction:2 protocol:2 length:2 unit:1 | PDU`, big-endian.

use super::parts::Cursor;
use super::{
    Answer, ByteOrder, CaptureForm, Codec, Effect, Length, Part, Refusal, Request, Side, modbus,
};
use crate::text::Mistake;
use crate::text::bytes::Pattern;

const HEADER: usize = 7;

pub(super) struct ModbusTcp;

impl Codec for ModbusTcp {
    fn name(&self) -> &'static str {
        "modbus-tcp"
    }

    fn request(&self, fields: &mut Request<'_>) -> Result<Vec<u8>, Mistake> {
        let pdu = modbus::request(fields)?;
        let mut frame = Vec::new();
        frame.extend(fields.word("transaction", Some(0))?.to_be_bytes());
        frame.extend(fields.word("protocol", Some(0))?.to_be_bytes());
        frame.extend(fields.word("length", Some(1 + pdu.len()))?.to_be_bytes());
        frame.push(fields.byte("unit", None)?);
        frame.extend(pdu);
        Ok(frame)
    }

    fn reply(&self, request: &[u8], answer: Answer<'_>) -> Result<Pattern, String> {
        let (header, pdu) = request
            .split_at_checked(HEADER)
            .ok_or("the request is too short to work out its reply")?;
        let pdu = modbus::reply(pdu, answer)?;
        let [high, low] = (1 + pdu.len() as u16).to_be_bytes();
        let mut frame = Pattern::exact(&[header[0], header[1], 0, 0, high, low, header[6]]);
        frame.0.extend(pdu);
        if matches!(answer, Answer::Long(..)) {
            // It has no transaction id to echo.
            frame.0[..2].fill(None);
        }
        if matches!(answer, Answer::Start) {
            frame.0[4..6].fill(None);
        }
        Ok(frame)
    }

    fn reply_length(&self, head: &[u8]) -> Length {
        match head {
            [_, _, _, _, high, low, ..] => {
                Length::Known(6 + usize::from(u16::from_be_bytes([*high, *low])))
            }
            _ => Length::Pending,
        }
    }

    fn answers(&self, request: &[u8], reply: &[u8]) -> bool {
        request.len().min(reply.len()) > HEADER
            && request[..4] == reply[..4]
            && modbus::same_function(&request[HEADER..], &reply[HEADER..])
    }

    fn effect(&self, request: &[u8]) -> Effect {
        modbus::effect(request.get(HEADER..).unwrap_or_default())
    }

    fn refusal(&self, reply: &[u8]) -> Option<Refusal> {
        modbus::refusal(reply.get(HEADER..)?)
    }

    fn mistake(&self, request: &[u8], refusal: Refusal) -> Option<String> {
        modbus::mistake(request.get(HEADER..)?, refusal)
    }

    fn unit(&self, frame: &[u8]) -> Option<u8> {
        frame.get(HEADER - 1).copied()
    }

    fn units(&self) -> Vec<u8> {
        [1, 255, 0, 247].into_iter().chain(2..247).collect()
    }

    fn capture_form(&self) -> CaptureForm {
        CaptureForm::Tcp { port: 502 }
    }

    fn resembles(&self, frame: &[u8], _: &[Part]) -> bool {
        // An RTU read of two registers at address 0 looks like a header and a function with no data.
        // Only four functions have none, and no read goes to unit 0.
        let is_rtu_read = matches!(*frame, [1..=247, 1..=4, 0, 0, 0, 2, _, function]
            if ![0x07, 0x0B, 0x0C, 0x11].contains(&function));
        frame.get(2..4) == Some(&[0, 0]) && !is_rtu_read
    }

    fn parts(&self, frame: &[u8], side: Side, order: ByteOrder) -> Vec<Part> {
        let mut cursor = Cursor::new(frame, ByteOrder::Big);
        if header(&mut cursor).is_some() {
            modbus::parts(&mut cursor, side, order);
        }
        cursor.finish()
    }
}

fn header(cursor: &mut Cursor<'_>) -> Option<u8> {
    cursor.word("transaction id")?;
    let protocol = cursor.word("protocol id")?;
    cursor.require(protocol == 0, || "should be 00 00".to_owned());
    let length = cursor.word("length")?;
    cursor.require_length(length.into(), cursor.left());
    cursor.byte("unit id")
}
