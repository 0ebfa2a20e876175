//! Makes SPIR-V with the Khronos tools, and gives shaders something to run against.

use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use frisket_shader::{
    BufferRange, Descriptor, Error, ImageSize, PerLane, Resources, Sample, Shader, Source, Stage,
    TexelAddress, Texels,
};

/// Runs `tool ARGUMENTS INPUT -o OUTPUT`.
fn run_tool(tool: &str, arguments: &[&str], input: &[u8]) -> Vec<u32> {
    let directory = tempfile::TempDir::with_prefix("module").unwrap();
    let (from, to) = (directory.path().join("input"), directory.path().join("output"));
    std::fs::write(&from, input).unwrap();
    let output = Command::new(tool).args(arguments).arg(from).arg("-o").arg(&to).output();
    let output =
        output.unwrap_or_else(|error| panic!("{tool}: {error}; install glslang-tools and spirv-tools"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    // `make fuzz` takes the tests' modules as its seeds.
    if let Some(seeds) = std::env::var_os("FRISKET_TEST_KEEP_SPIRV") {
        std::fs::copy(&to, Path::new(&seeds).join(directory.path().file_name().unwrap())).unwrap();
    }
    read_words(&to)
}

pub fn read_words(path: &Path) -> Vec<u32> {
    std::fs::read(path).unwrap().as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

pub fn assemble(text: &str) -> Vec<u32> {
    run_tool("spirv-as", &["--target-env", "spv1.0"], text.as_bytes())
}

pub fn glslang(stage: Stage, glsl: &str) -> Vec<u32> {
    let extension = match stage {
        Stage::Vertex => "vert",
        Stage::Geometry => "geom",
        Stage::Fragment => "frag",
        Stage::Compute => "comp",
    };
    let arguments = ["--target-env", "vulkan1.1", "-Od", "-S", extension];
    run_tool("glslangValidator", &arguments, format!("#version 450\n{glsl}").as_bytes())
}

/// The module that glslang makes, and the same after `spirv-opt -O`.
pub fn modules(stage: Stage, glsl: &str) -> [Vec<u32>; 2] {
    let plain = glslang(stage, glsl);
    let optimised = run_tool("spirv-opt", &["-O"], bytemuck::cast_slice(&plain));
    [plain, optimised]
}

pub fn compile(stage: Stage, words: &[u32]) -> Result<Shader, Error> {
    Shader::compile(&Source { stage, words, entry_point: "main", specialization: &[] })
}

pub fn shaders(stage: Stage, glsl: &str) -> [Shader; 2] {
    modules(stage, glsl).map(|words| compile(stage, &words).unwrap())
}

/// Checks that the GLSL function `uint test(uint x)` agrees with `expected` for 0 to 69, which ends each
/// workgroup with a vector that is not full.
pub fn check_function(glsl: &str, expected: impl Fn(u32) -> u32) {
    let main = "layout(local_size_x = 7) in;
        layout(binding = 0) buffer Results { uint results[]; };
        void main() { results[gl_GlobalInvocationID.x] = test(gl_GlobalInvocationID.x); }";
    for shader in shaders(Stage::Compute, &format!("{glsl}\n{main}")) {
        let world = World::with_buffers(&[&[0; 70]]);
        shader.dispatch(&world, [0; 3], [10, 1, 1]);
        assert_eq!(world.words(0), (0..70).map(&expected).collect::<Vec<_>>());
    }
}

/// A call that reached the images.
#[derive(Debug, PartialEq)]
pub enum ImageCall {
    Sample(Descriptor, Descriptor, Sample),
    Fetch(Descriptor, TexelAddress),
    Write(Descriptor, TexelAddress, Texels, PerLane<bool>),
}

/// What every image read gives.
pub const TEXELS: Texels = [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12], [13, 14, 15, 16]];

/// Buffers by binding plus element, and images that only note what is asked of them.
#[derive(Default)]
pub struct World {
    pub push_constants: Vec<u8>,
    pub image_calls: Mutex<Vec<ImageCall>>,
    buffers: Vec<Vec<AtomicU32>>,
}

impl World {
    pub fn with_buffers(buffers: &[&[u32]]) -> Self {
        let buffers = buffers.iter().map(|words| words.iter().copied().map(AtomicU32::new).collect());
        Self { buffers: buffers.collect(), ..Self::default() }
    }

    pub fn words(&self, buffer: usize) -> Vec<u32> {
        self.buffers[buffer].iter().map(|word| word.load(Ordering::Relaxed)).collect()
    }

    pub fn floats(&self, buffer: usize) -> Vec<f32> {
        self.words(buffer).into_iter().map(f32::from_bits).collect()
    }

    fn note(&self, call: ImageCall) -> Texels {
        self.image_calls.lock().unwrap().push(call);
        TEXELS
    }
}

impl Resources for World {
    fn push_constants(&self) -> &[u8] {
        &self.push_constants
    }

    fn buffer(&self, buffer: Descriptor) -> BufferRange<'_> {
        let words = self.buffers.get(buffer.binding as usize + buffer.element as usize);
        words.map_or(BufferRange::EMPTY, |words| BufferRange::new(words))
    }

    fn with_addressed(&self, number: u32, access: &mut dyn FnMut(BufferRange)) {
        self.buffers.get(number as usize).into_iter().for_each(|words| access(BufferRange::new(words)));
    }

    fn sample(&self, image: Descriptor, sampler: Descriptor, request: &Sample) -> Texels {
        self.note(ImageCall::Sample(image, sampler, *request))
    }

    fn level_of_detail(&self, _: Descriptor, _: Descriptor, request: &Sample) -> [PerLane<f32>; 2] {
        [request.coordinates[1], request.coordinates[0]]
    }

    fn fetch(&self, image: Descriptor, address: &TexelAddress) -> Texels {
        self.note(ImageCall::Fetch(image, *address))
    }

    fn write(&self, image: Descriptor, address: &TexelAddress, texels: &Texels, enabled: PerLane<bool>) {
        self.note(ImageCall::Write(image, *address, *texels, enabled));
    }

    fn texel_memory(&self, _: Descriptor, address: &TexelAddress, lane: usize) -> BufferRange<'_> {
        BufferRange::new(&self.buffers[0][address.coordinates[0][lane] as usize..][..1])
    }

    fn size(&self, _: Descriptor, level: u32) -> ImageSize {
        ImageSize { extent: [64 >> level, 32 >> level, 1], layers: 12, levels: 7, samples: 1 }
    }
}
