//! What a trace holds.
//!
//! These types are the format: postcard stores fields and variants by their position. Stored traces must
//! always open, so change none of them. A new variant goes last, and raises `FORMAT_VERSION`.

use std::fmt;
use std::ops::Deref;

use frisket_regs::Beat;
use serde::{Deserialize, Serialize};

/// One thing that happened.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// Tells the Vulkan devices of a run apart. It is 0 for [`Event::Start`] and [`Event::End`].
    pub source: u64,
    /// What happened.
    pub event: Event,
}

impl Record {
    /// The record as postcard encodes it.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, Vec::new()).expect("a vector takes any record")
    }
}

/// The kinds of record.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    /// The run began.
    Start {
        /// The version of Frisket.
        release: Text,
        /// The program and its arguments.
        command: Vec<Text>,
    },
    /// A process made a Vulkan device, which is a new source.
    Device {
        /// The process's id.
        process: u32,
        /// As `--device` names it.
        name: Text,
    },
    /// The source opened a unit.
    Unit(Unit),
    /// The source began a render pass instance. It has one at a time.
    Pass(Pass),
    /// The pass's next commands. They come before the batches that carry them out.
    Steps(Vec<Step>),
    /// A unit worked on a tile.
    Batch(Batch),
    /// The pass is complete.
    PassEnd,
    /// Registers were read or written outside a batch.
    Accesses {
        /// A [`Unit::number`].
        unit: u32,
        /// In order.
        accesses: Vec<Access>,
    },
    /// The program ended. Nothing follows.
    End(Exit),
}

/// What a unit's registers said when it was opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unit {
    /// Counts the source's units from 0.
    pub number: u32,
    /// `VERSION`
    pub version: u32,
    /// `LANES`
    pub lanes: u32,
    /// `TILE_SIZE`
    pub tile_size: u32,
}

/// A render pass instance, or one subpass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pass {
    /// The command that began it.
    pub call: Text,
    /// The render area: left, top, right and bottom.
    pub area: [u32; 4],
    /// One more than the last layer or view that it draws to.
    pub layers: u32,
    /// The samples in a pixel of its attachments.
    pub samples: u32,
    /// As `DEPTH.FORMAT` holds it.
    pub format: u32,
    /// The depth attachment's load op, if there is one.
    pub depth: Option<Load>,
    /// The stencil attachment's.
    pub stencil: Option<Load>,
}

/// `VkAttachmentLoadOp`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Load {
    /// `LOAD` or `NONE`.
    Keep,
    /// `CLEAR`, to this value as the format stores it.
    Clear(u32),
    /// `DONT_CARE`
    DontCare,
}

/// A command within a pass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Step {
    /// It sets state for the draws that follow.
    Set(Setting),
    /// It draws.
    Draw(Draw),
    /// It clears depth or stencil.
    Clear(Clear),
}

/// The command from which some bits of a bank's register have their value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// A register of the front, the back or the depth bank.
    pub address: u16,
    /// Its bits.
    pub bits: u32,
    /// Such as `vkCmdSetStencilReference(BACK, 5)`.
    pub call: Text,
}

/// One draw. An indirect command may stand for several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draw {
    /// Such as `vkCmdDraw(3, 1, 0, 0)`.
    pub call: Text,
    /// The pixels that its scissor and viewport leave it, as [`Pass::area`].
    pub scissor: [u32; 4],
    /// `VkCullModeFlags`
    pub cull_mode: u32,
    /// Its fragments' way.
    pub route: Route,
    /// Whether those that pass write any colour.
    pub writes_color: bool,
}

/// The way that a draw's fragments take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Route {
    /// It has none, because of `rasterizerDiscardEnable`.
    Discarded,
    /// No test and no query applies, so they do not visit the unit.
    Untested,
    /// They are tested before any shading.
    Early,
    /// Those that the shader keeps are tested.
    Late,
}

/// One rectangle of `vkCmdClearAttachments`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clear {
    /// As [`Pass::area`].
    pub area: [u32; 4],
    /// The first layer, and the one after the last.
    pub layers: [u32; 2],
    /// As the format stores it.
    pub depth: Option<u32>,
    /// The stencil value.
    pub stencil: Option<u8>,
}

/// The commands for one tile, and the unit's replies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    /// A [`Unit::number`].
    pub unit: u32,
    /// The tile.
    pub place: Place,
    /// The Write packets travelled as MMIO writes.
    pub direct: bool,
    /// Whole packets, of which the last is a Fence.
    #[serde(with = "beats")]
    pub commands: Vec<Beat>,
    /// Why they were sent, in the order of their beats.
    pub marks: Vec<Mark>,
    /// What came back.
    #[serde(with = "beats")]
    pub replies: Vec<Beat>,
    /// The driver's error, if the batch failed. Then `replies` may be short, or wrong.
    pub failure: Option<Text>,
}

/// Where a tile lies in the attachments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// Its first column.
    pub x: u32,
    /// Its first row.
    pub y: u32,
    /// The layer or view.
    pub layer: u32,
    /// The sample index.
    pub sample: u32,
}

/// The cause of the packets from one beat up to the next mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    /// An index into [`Batch::commands`].
    pub beat: u32,
    /// The cause.
    pub cause: Cause,
}

/// Why a packet was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    /// To bring the tile into the unit.
    Load,
    /// For this draw of the pass, counted from 0.
    Draw(u32),
    /// For `vkCmdClearAttachments`.
    Clear,
    /// To bring the tile back.
    Store,
}

/// One access to the register port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    /// Otherwise it is a read.
    pub is_write: bool,
    /// The register.
    pub address: u16,
    /// What was written or read.
    pub value: u32,
}

/// How the program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exit {
    /// With this exit code.
    Code(u8),
    /// By this signal.
    Signal(u8),
}

/// A string without control characters, so that a file cannot send any to a terminal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String")]
pub struct Text(String);

impl<T: AsRef<str>> From<T> for Text {
    fn from(text: T) -> Self {
        Self(text.as_ref().replace(char::is_control, " "))
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Beats are stored as a string of bytes, which is quicker than a list of numbers and compresses better.
mod beats {
    use frisket_regs::Beat;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(beats: &[Beat], serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: Vec<_> = beats.iter().map(|beat| beat.to_le_bytes()).collect();
        serializer.serialize_bytes(bytes.as_flattened())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Beat>, D::Error> {
        match <&[u8]>::deserialize(deserializer)?.as_chunks() {
            (beats, []) => Ok(beats.iter().copied().map(Beat::from_le_bytes).collect()),
            _ => Err(D::Error::custom("part of a beat")),
        }
    }
}
