//! Where the settings are kept: the file as an EEPROM, or as a NOR flash.

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use embedded_storage::{ReadStorage, Storage as _};
use mcm_app::store::{Eeprom, Flash, Slot, Storage, StorageError};
use mcm_core::record;

use crate::eeprom::EepromFile;

const SECTOR: u32 = 1024;
/// The two sectors that are the firmware's to use. The flash refuses the others.
const PARTITION: std::ops::Range<u32> = SECTOR..3 * SECTOR;

pub enum Memory {
    Eeprom(Eeprom<EepromFile>),
    Flash(Flash<FlashFile>),
}

impl Memory {
    pub fn new(file: EepromFile, is_flash: bool) -> Self {
        match is_flash {
            false => Self::Eeprom(Eeprom(file)),
            true => Self::Flash(Flash {
                flash: FlashFile(file),
                offset: PARTITION.start,
            }),
        }
    }
}

impl Storage for Memory {
    fn read(&mut self, slot: Slot) -> Result<[u8; record::LEN], StorageError> {
        match self {
            Self::Eeprom(eeprom) => eeprom.read(slot),
            Self::Flash(flash) => flash.read(slot),
        }
    }

    fn write(&mut self, slot: Slot, bytes: &[u8; record::LEN]) -> Result<(), StorageError> {
        match self {
            Self::Eeprom(eeprom) => eeprom.write(slot, bytes),
            Self::Flash(flash) => flash.write(slot, bytes),
        }
    }
}

/// A write only clears bits, and only the erase of a whole sector sets them.
pub struct FlashFile(EepromFile);

type Outcome = Result<(), NorFlashErrorKind>;

fn admit(start: u32, length: usize, unit: usize) -> Outcome {
    if !PARTITION.contains(&start) || length > (PARTITION.end - start) as usize {
        return Err(NorFlashErrorKind::OutOfBounds);
    }
    let is_aligned = (start as usize).is_multiple_of(unit) && length.is_multiple_of(unit);
    is_aligned
        .then_some(())
        .ok_or(NorFlashErrorKind::NotAligned)
}

impl FlashFile {
    fn put(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        let written = self.0.write(offset, bytes);
        written.map_err(|_| NorFlashErrorKind::Other)
    }
}

impl ErrorType for FlashFile {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for FlashFile {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
        admit(offset, bytes.len(), Self::READ_SIZE)?;
        let read = self.0.read(offset, bytes);
        read.map_err(|_| NorFlashErrorKind::Other)
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl NorFlash for FlashFile {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = SECTOR as usize;

    fn erase(&mut self, from: u32, to: u32) -> Outcome {
        let length = to.wrapping_sub(from) as usize;
        admit(from, length, Self::ERASE_SIZE)?;
        self.put(from, &vec![0xFF; length])
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        admit(offset, bytes.len(), Self::WRITE_SIZE)?;
        let mut cells = vec![0; bytes.len()];
        self.read(offset, &mut cells)?;
        for (cell, byte) in cells.iter_mut().zip(bytes) {
            *cell &= byte;
        }
        self.put(offset, &cells)
    }
}
