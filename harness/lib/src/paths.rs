//! The public paths of what lives inside a layer. They stay, wherever the code moves.

pub use crate::spec::{profile, schema, snapshot};
pub use crate::text::{FileText as Source, bytes, units, yaml};

/// A bench file, and the lock on its wires.
pub mod bench {
    pub use crate::instrument::labgrid::Hold;
    pub use crate::link::lock::{BenchLock, LockError};
    pub use crate::spec::bench::*;
}

/// Runs a plan on a bench, and makes the record.
pub mod runner {
    pub use crate::run::{Job, Observer, Options, blank_record};

    /// Checks a bench part by part, and says what to fix.
    pub mod doctor {
        pub use crate::doctor::{Checkup, Finding, Status};
    }
}

/// Splits cases over several benches.
pub mod shard {
    pub use crate::plan::shard::split;
}

/// The text of a user's file, and errors that point into it.
pub mod source {
    pub use crate::text::{FileError, FileText as Source, MAX_FILE_BYTES, Mistake, Pos, unknown};
}

/// A device's cases, validated and ready to run.
pub mod suite {
    pub use crate::plan::suite::{Selection, Suite, files_below};
}
