//! The cache of compiled shaders. A pipeline is only the commands that bind its shaders and set its state.

use std::collections::HashMap;
use std::sync::Arc;

use frisket_shader::{Shader, Source, Stage};
use parking_lot::Mutex;

use crate::Error;

/// The cache is emptied when it holds this many shaders, so that it does not grow for ever.
const CACHED_SHADERS: usize = 256;

/// An owned [`Source`].
type ShaderKey = (Stage, Vec<u32>, String, Vec<(u32, u64)>);

fn key(&Source { stage, words, entry_point, specialization }: &Source) -> ShaderKey {
    (stage, words.to_vec(), entry_point.to_owned(), specialization.to_vec())
}

/// The shaders that were compiled lately. Pipelines that differ only in state share their code.
#[derive(Debug, Default)]
pub struct ShaderCache(Mutex<HashMap<ShaderKey, Arc<Shader>>>);

impl ShaderCache {
    /// The shader for `source`, if it needs no compiling.
    pub fn find(&self, source: &Source) -> Option<Arc<Shader>> {
        self.0.lock().get(&key(source)).cloned()
    }

    /// The shader for `source`, compiled only if it is new.
    pub fn compile(&self, source: &Source) -> Result<Arc<Shader>, Error> {
        if let Some(shader) = self.find(source) {
            return Ok(shader);
        }
        let shader = Arc::new(Shader::compile(source)?);
        let mut shaders = self.0.lock();
        if shaders.len() >= CACHED_SHADERS {
            shaders.clear();
        }
        shaders.insert(key(source), shader.clone());
        Ok(shader)
    }
}
