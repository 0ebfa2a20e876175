//! Pipelines: compiled shaders, and the state that binding them sets.

use std::sync::Arc;

use frisket_shader::Shader;

use crate::StateChange;

/// The shaders of a draw.
#[derive(Debug)]
pub struct GraphicsShaders {
    /// The vertex shader.
    pub vertex: Arc<Shader>,
    /// Without one, fragments are tested but write no colour.
    pub fragment: Option<Arc<Shader>>,
}

/// A pipeline of either kind.
#[derive(Debug)]
pub enum Pipeline {
    /// For draws.
    Graphics {
        /// The shaders.
        shaders: Arc<GraphicsShaders>,
        /// The state that is not dynamic. Binding applies it, as the `vkCmdSet*` commands would.
        static_state: Vec<StateChange>,
    },
    /// For dispatches.
    Compute(Arc<Shader>),
}
