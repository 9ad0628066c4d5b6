//! Counts the lines typed at a monitor that store something, however their keys are spread over writes.

use crate::spec::profile::Profile;

pub(crate) struct Stores<'a> {
    pub count: u64,
    profile: &'a Profile,
    /// The line that has begun and not ended.
    line: Vec<u8>,
}

impl<'a> Stores<'a> {
    pub(super) fn new(profile: &'a Profile) -> Self {
        Self {
            count: 0,
            profile,
            line: Vec::new(),
        }
    }

    pub(super) fn follow(&mut self, keys: &[u8]) {
        for &key in keys {
            match key {
                b'\r' | b'\n' => {
                    let line = std::mem::take(&mut self.line);
                    self.count += u64::from(self.profile.stores(&String::from_utf8_lossy(&line)));
                }
                0x08 | 0x7F => drop(self.line.pop()),
                _ => self.line.push(key),
            }
        }
    }
}
