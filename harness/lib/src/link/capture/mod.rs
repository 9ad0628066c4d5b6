//! A pcapng file of the frames on the protocol links, which Wireshark decodes with no settings.
//!
//! The harness sees bytes, not packets, so all that surrounds a frame is made up. The monitor and
//! the instruments are left out: passwords cross the one, and neither is under test here.

mod envelope;
mod stream;

pub(crate) use stream::Stream;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use pcap_file::pcapng::blocks::opt_common::CommonOption;

/// The file's interfaces, in order.
const INTERFACES: [DataLink; 2] = [DataLink::RAW, DataLink::WIRESHARK_UPPER_PDU];

/// The capture could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write the capture {}: {cause}", path.display())]
pub struct CaptureError {
    path: PathBuf,
    cause: io::Error,
}

/// A capture that is being written. Its clones write to the same file.
#[derive(Clone)]
pub struct Capture {
    sink: Arc<Mutex<Sink>>,
    label: Arc<Mutex<Arc<str>>>,
}

struct Sink {
    path: PathBuf,
    file: File,
    /// Encodes one packet at a time, so that each reaches the file in one write.
    encoder: PcapNgWriter<Vec<u8>>,
    /// The first failure. Nothing is written after it.
    failure: Option<io::Error>,
    connections: u32,
}

/// When something crossed a wire, and what the run was doing.
#[derive(Clone)]
struct Moment {
    time: SystemTime,
    label: Arc<str>,
}

impl std::fmt::Debug for Capture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Capture").field(&self.sink().path).finish()
    }
}

impl Capture {
    /// Creates or replaces the file, and its folder.
    pub fn create(path: &Path) -> Result<Self, CaptureError> {
        let create = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let mut encoder = PcapNgWriter::new(Vec::new()).map_err(io::Error::other)?;
            for link in INTERFACES {
                let interface = InterfaceDescriptionBlock::new(link, 0);
                let written = encoder.write_pcapng_block(interface);
                written.map_err(io::Error::other)?;
            }
            let mut file = File::create(path)?;
            file.write_all(&std::mem::take(encoder.get_mut()))?;
            let sink = Sink {
                path: path.to_owned(),
                file,
                encoder,
                failure: None,
                connections: 0,
            };
            Ok(Self::on(Arc::new(Mutex::new(sink))))
        };
        create().map_err(|cause| CaptureError {
            path: path.to_owned(),
            cause,
        })
    }

    fn on(sink: Arc<Mutex<Sink>>) -> Self {
        let label = Arc::new(Mutex::new("setting up".into()));
        Self { sink, label }
    }

    /// A capture to the same file with a label of its own, for another bench of the run.
    pub fn branch(&self) -> Self {
        Self::on(self.sink.clone())
    }

    /// Sets the comment of the packets that follow, such as a case's id.
    pub fn label(&self, label: &str) {
        *lock(&self.label) = label.into();
    }

    /// Fails if a packet could not be written.
    pub fn check(&self) -> Result<(), CaptureError> {
        let sink = self.sink();
        sink.failure.as_ref().map_or(Ok(()), |cause| {
            Err(CaptureError {
                path: sink.path.clone(),
                cause: io::Error::new(cause.kind(), cause.to_string()),
            })
        })
    }

    fn sink(&self) -> MutexGuard<'_, Sink> {
        lock(&self.sink)
    }

    fn now(&self) -> Moment {
        Moment {
            time: SystemTime::now(),
            label: lock(&self.label).clone(),
        }
    }

    fn next_connection(&self) -> u32 {
        let mut sink = self.sink();
        sink.connections += 1;
        sink.connections
    }

    fn write(&self, link: DataLink, packet: io::Result<Vec<u8>>, at: &Moment, remark: &str) {
        let mut sink = self.sink();
        if sink.failure.is_none() {
            let comment = format!("{} on {remark}", at.label);
            let written = packet.and_then(|packet| sink.write(link, packet, at.time, comment));
            sink.failure = written.err();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Sink {
    fn write(
        &mut self,
        link: DataLink,
        packet: Vec<u8>,
        time: SystemTime,
        comment: String,
    ) -> io::Result<()> {
        let comment = CommonOption::Comment(comment.into());
        let block = EnhancedPacketBlock {
            interface_id: INTERFACES.iter().take_while(|i| **i != link).count() as u32,
            timestamp: time.duration_since(UNIX_EPOCH).unwrap_or_default(),
            original_len: packet.len() as u32,
            data: packet.into(),
            options: vec![EnhancedPacketOption::Common(comment)],
        };
        let encoded = self.encoder.write_pcapng_block(block);
        encoded.map_err(io::Error::other)?;
        self.file.write_all(&std::mem::take(self.encoder.get_mut()))
    }
}
