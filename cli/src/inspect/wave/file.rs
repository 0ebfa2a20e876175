//! The two waveform formats, behind one type. Times are in nanoseconds.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use fst_writer::{
    FstBodyWriter, FstFileType, FstInfo, FstScopeType, FstSignalId, FstSignalType, FstVarDirection,
    FstVarType,
};

const WRITER: &str = concat!("Frisket ", env!("CARGO_PKG_VERSION"));
/// FST gathers changes in memory, and compresses them a section at a time.
const FST_SECTION_BYTES: usize = 32 << 20;

pub struct WaveFile {
    body: Body,
    /// The value that is being written, the highest bit first.
    digits: Vec<u8>,
}

enum Body {
    Vcd(BufWriter<File>, Vec<String>),
    Fst(Box<FstBodyWriter<BufWriter<File>>>, Vec<FstSignalId>),
}

/// A step of a walk through the hierarchy.
enum Declaration<'a> {
    Enter(&'a str),
    Leave,
    /// With its place in the list of signals.
    Signal {
        index: usize,
        name: String,
        width: u32,
    },
}

impl WaveFile {
    /// Each signal has a path with dots, and a width. From then on its place in the list names it.
    pub fn create(path: &Path, signals: &[(String, usize)]) -> Result<Self> {
        let is_fst = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fst"));
        let mut file = BufWriter::new(File::create(path)?);
        let body = if is_fst {
            let (version, date, file_type) = (WRITER.into(), String::new(), FstFileType::Verilog);
            let info = FstInfo { start_time: 0, timescale_exponent: -9, version, date, file_type };
            let (mut header, mut ids) = (fst_writer::FstHeaderWriter::new(file, &info)?, Vec::new());
            for declaration in declarations(signals) {
                match declaration {
                    Declaration::Enter(name) => header.scope(name, "", FstScopeType::Module)?,
                    Declaration::Leave => header.up_scope()?,
                    Declaration::Signal { index, name, width } => {
                        let (bits, direction) = (FstSignalType::bit_vec(width), FstVarDirection::Implicit);
                        ids.push((index, header.var(name, bits, FstVarType::Wire, direction, None)?));
                    }
                }
            }
            ids.sort();
            Body::Fst(Box::new(header.finish()?), ids.into_iter().map(|(_, id)| id).collect())
        } else {
            let ids: Vec<_> = (0..signals.len()).map(vcd_id).collect();
            writeln!(file, "$version {WRITER} $end\n$timescale 1 ns $end")?;
            for declaration in declarations(signals) {
                match declaration {
                    Declaration::Enter(name) => writeln!(file, "$scope module {name} $end")?,
                    Declaration::Leave => writeln!(file, "$upscope $end")?,
                    Declaration::Signal { index, name, width } => {
                        writeln!(file, "$var wire {width} {} {name} $end", ids[index])?;
                    }
                }
            }
            writeln!(file, "$enddefinitions $end")?;
            file.flush()?;
            Body::Vcd(file, ids)
        };
        Ok(Self { body, digits: Vec::new() })
    }

    pub fn advance(&mut self, time: u64) -> Result<()> {
        match &mut self.body {
            Body::Vcd(file, _) => writeln!(file, "#{time}")?,
            Body::Fst(body, _) => {
                if body.size() > FST_SECTION_BYTES {
                    body.flush()?;
                }
                body.time_change(time)?;
            }
        }
        Ok(())
    }

    /// `bits` start with the lowest.
    pub fn set(&mut self, signal: usize, bits: impl DoubleEndedIterator<Item = bool>) -> Result<()> {
        self.digits.clear();
        self.digits.extend(bits.rev().map(|bit| b'0' + u8::from(bit)));
        match &mut self.body {
            Body::Vcd(file, ids) => {
                let leading_zeros =
                    self.digits.iter().position(|&digit| digit == b'1').unwrap_or(self.digits.len() - 1);
                let parts: [&[u8]; _] = match self.digits.len() {
                    1 => [b"", &self.digits, b"", ids[signal].as_bytes(), b"\n"],
                    _ => [b"b", &self.digits[leading_zeros..], b" ", ids[signal].as_bytes(), b"\n"],
                };
                parts.into_iter().try_for_each(|part| file.write_all(part))?;
            }
            Body::Fst(body, ids) => body.signal_change(ids[signal], &self.digits)?,
        }
        Ok(())
    }

    pub fn finish(mut self, time: u64) -> Result<()> {
        self.advance(time)?;
        match self.body {
            Body::Vcd(mut file, _) => Ok(file.flush()?),
            Body::Fst(body, _) => Ok(body.finish()?.flush()?),
        }
    }
}

/// A name from the printable characters.
fn vcd_id(index: usize) -> String {
    const DIGITS: std::ops::RangeInclusive<u8> = b'!'..=b'~';
    let places =
        std::iter::successors(Some(index), |rest| Some(rest / DIGITS.len()).filter(|&rest| rest > 0));
    places.map(|rest| char::from(DIGITS.start() + (rest % DIGITS.len()) as u8)).collect()
}

fn declarations(signals: &[(String, usize)]) -> Vec<Declaration<'_>> {
    let mut paths: Vec<(Vec<_>, _)> =
        signals.iter().map(|(path, _)| path.split('.').collect()).zip(0..).collect();
    // Each scope's signals stay in the order of the source.
    paths.sort_by(|(one, _), (other, _)| one[..one.len() - 1].cmp(&other[..other.len() - 1]));
    let (mut declarations, mut open) = (Vec::new(), &[][..]);
    for &(ref path, index) in &paths {
        let (name, scopes) = path.split_last().expect("a path has a name");
        let shared = open.iter().zip(scopes).take_while(|(one, other)| one == other).count();
        declarations.extend(open[shared..].iter().map(|_| Declaration::Leave));
        declarations.extend(scopes[shared..].iter().copied().map(Declaration::Enter));
        let width = signals[index].1 as u32;
        let name = if width == 1 { (*name).to_owned() } else { format!("{name} [{}:0]", width - 1) };
        declarations.push(Declaration::Signal { index, name, width });
        open = scopes;
    }
    declarations.extend(open.iter().map(|_| Declaration::Leave));
    declarations
}
