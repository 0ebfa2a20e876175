//! The name of a PCI function.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// A PCI address such as `0000:01:00.0`. The domain can be left out if it is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PciAddress {
    domain: u32,
    bus: u32,
    slot: u32,
    function: u32,
}

impl PciAddress {
    fn parse(text: &str) -> Option<Self> {
        let number = |digits: &str, most| {
            let is_hexadecimal = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
            u32::from_str_radix(digits, 16).ok().filter(|&value| is_hexadecimal && value <= most)
        };
        let (rest, function) = text.split_once('.')?;
        let (rest, slot) = rest.rsplit_once(':')?;
        let (domain, bus) = rest.split_once(':').unwrap_or(("0", rest));
        Some(Self {
            domain: number(domain, u32::MAX)?,
            bus: number(bus, 0xFF)?,
            slot: number(slot, 0x1F)?,
            function: number(function, 7)?,
        })
    }
}

impl FromStr for PciAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or_else(|| Error::BadSetting {
            setting: "PCI address",
            value: text.to_owned(),
            choices: "the form 0000:01:00.0, as `lspci -D` prints it",
        })
    }
}

/// As sysfs spells it.
impl fmt::Display for PciAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { domain, bus, slot, function } = self;
        write!(formatter, "{domain:04x}:{bus:02x}:{slot:02x}.{function}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_spelt_as_in_sysfs() {
        for (text, spelt) in
            [("0000:01:00.0", "0000:01:00.0"), ("AF:1F.7", "0000:af:1f.7"), ("10000:1:2.3", "10000:01:02.3")]
        {
            assert_eq!(text.parse::<PciAddress>().unwrap().to_string(), spelt);
        }
    }

    #[test]
    fn malformed_addresses_are_refused_with_an_example() {
        let texts =
            ["", "01:00", "00.0", "01:20.0", "01:00.8", "100:00.0", "+1:00.0", "0:0:1:0.0", "../01:00.0"];
        for text in texts {
            let message = text.parse::<PciAddress>().unwrap_err().to_string();
            assert!(message.contains("is not a PCI address: use the form 0000:01:00.0"), "{message}");
        }
    }
}
