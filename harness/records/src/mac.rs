//! MAC addresses, and the pool that they are given from.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A 48-bit MAC address, written `02-CA-FE-BA-BE-00`. Colons are read too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mac(pub(crate) i64);

impl Mac {
    /// The address, unless it is all zeros, which a unit has on a line with no pool.
    pub fn given(self) -> Option<Self> {
        (self.0 != 0).then_some(self)
    }

    /// Its bytes, in the order that they are written.
    pub fn octets(self) -> [u8; 6] {
        let [_, _, octets @ ..] = self.0.to_be_bytes();
        octets
    }
}

impl FromStr for Mac {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let octets: Vec<&str> = text.split(['-', ':']).collect();
        let is_octet = |part: &&str| part.len() == 2 && part.bytes().all(|b| b.is_ascii_hexdigit());
        match i64::from_str_radix(&octets.concat(), 16) {
            Ok(number) if octets.len() == 6 && octets.iter().all(is_octet) => Ok(Self(number)),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not a MAC address such as 02-CA-FE-BA-BE-00"
            ))),
        }
    }
}

impl fmt::Display for Mac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.octets().map(|octet| format!("{octet:02X}")).join("-"))
    }
}

impl serde::Serialize for Mac {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.given() {
            Some(mac) => serializer.collect_str(&mac),
            None => serializer.serialize_none(),
        }
    }
}

/// The addresses that a line may give to units.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MacPool {
    pub(crate) first: Mac,
    pub(crate) last: Mac,
}

impl MacPool {
    /// Whether an address is one of its own.
    pub fn contains(&self, mac: Mac) -> bool {
        (self.first..=self.last).contains(&mac)
    }

    /// The addresses from `first` to `last`, both included. Each must be one that a unit can have.
    pub fn new(first: Mac, last: Mac) -> Result<Self, Error> {
        let (low, high) = (first.octets()[0], last.octets()[0]);
        let fault = if first > last {
            "ends before it begins"
        } else if low != high || low % 2 == 1 {
            "holds multicast addresses, whose first byte is odd"
        } else if first.0 == 0 {
            "holds the address of all zeros"
        } else {
            return Ok(Self { first, last });
        };
        Err(Error::Invalid(format!(
            "the MAC pool from {first} to {last} {fault}"
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_six_pairs_of_hex_digits() {
        let mac: Mac = "02:ca:fe:ba:be:0a".parse().unwrap();
        assert_eq!(mac.to_string(), "02-CA-FE-BA-BE-0A");
        for text in [
            "",
            "02-CA-FE-BA-BE",
            "+2-CA-FE-BA-BE-00",
            "2-CA-FE-BA-BE-000",
        ] {
            assert!(text.parse::<Mac>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_pool_holds_only_addresses_that_a_unit_can_have() {
        for (first, last, why) in [
            ("02-00-00-00-00-02", "02-00-00-00-00-01", "ends before"),
            ("03-00-00-00-00-00", "03-00-00-00-00-01", "multicast"),
            ("02-00-00-00-00-00", "04-00-00-00-00-00", "multicast"),
            ("00-00-00-00-00-00", "00-00-00-00-00-01", "all zeros"),
        ] {
            let error = MacPool::new(first.parse().unwrap(), last.parse().unwrap()).unwrap_err();
            assert!(error.to_string().contains(why), "{error}");
        }
    }
}
