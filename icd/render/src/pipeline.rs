//! Pipelines: compiled shaders, and the state that binding them sets.

use std::collections::HashMap;
use std::sync::Arc;

use frisket_shader::{Shader, Source, Stage};
use parking_lot::Mutex;

use crate::{Error, StateChange};

/// The cache is emptied when it holds this many shaders, so that it does not grow for ever.
const CACHED_SHADERS: usize = 256;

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

/// An owned [`Source`].
type ShaderKey = (Stage, Vec<u32>, String, Vec<(u32, u32)>);

/// The shaders that were compiled lately. Pipelines that differ only in state share their code.
#[derive(Debug, Default)]
pub struct ShaderCache(Mutex<HashMap<ShaderKey, Arc<Shader>>>);

impl ShaderCache {
    /// The shader for `source`, compiled only if it is new.
    pub fn compile(&self, source: &Source) -> Result<Arc<Shader>, Error> {
        let Source { stage, words, entry_point, specialization } = *source;
        let key = (stage, words.to_vec(), entry_point.to_owned(), specialization.to_vec());
        if let Some(shader) = self.0.lock().get(&key) {
            return Ok(shader.clone());
        }
        let shader = Arc::new(Shader::compile(source)?);
        let mut shaders = self.0.lock();
        if shaders.len() >= CACHED_SHADERS {
            shaders.clear();
        }
        shaders.insert(key, shader.clone());
        Ok(shader)
    }
}
