//! Why a shader could not be compiled.

/// Why a shader could not be compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The module may be valid, but uses something that this compiler lacks. The text names the instruction.
    #[error("the shader uses {0}, which is not supported")]
    Unsupported(String),
    /// The module breaks the rules of SPIR-V.
    #[error("the shader is not valid SPIR-V: {0}; check it with spirv-val")]
    Malformed(String),
    /// The module has no entry point of this name for the stage.
    #[error("the shader has no entry point named `{0}` for this stage; check pName and stage")]
    NoEntryPoint(String),
    /// The module is beyond one of the compiler's limits.
    #[error("the shader is too large: it has more than {limit} {what}")]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How much is allowed.
        limit: usize,
    },
    /// No machine code could be made. Shaders are interpreted, so this does not occur.
    #[error("no machine code could be made for the shader: {0}")]
    Backend(String),
}

impl Error {
    /// Names the instruction at fault, unless the text already does.
    pub(crate) fn at(self, op: rspirv::spirv::Op) -> Self {
        match self {
            Self::Malformed(why) if !why.contains("`Op") => Self::Malformed(format!("in `Op{op:?}`, {why}")),
            other => other,
        }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) fn malformed(why: impl Into<String>) -> Error {
    Error::Malformed(why.into())
}

pub(crate) fn unsupported(what: impl Into<String>) -> Error {
    Error::Unsupported(what.into())
}
