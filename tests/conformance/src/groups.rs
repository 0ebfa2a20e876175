//! The groups of the CTS that are run, by their names under `dEQP-VK`.

/// The release of the CTS that has these names.
pub const TAG: &str = "vulkan-cts-1.4.6.1";

/// Of a larger group, a seeded sample of this many cases runs.
const SAMPLE: usize = 10_000;

/// All the cases under one node.
pub struct Group {
    pub name: String,
    /// The most cases that run, unless all do.
    pub most: Option<usize>,
}

/// A list of groups.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Suite {
    /// The groups that test depth and stencil
    DepthStencil,
    /// Large groups for the rest of Vulkan 1.3, meant to be sampled
    General,
}

/// The two ways to make a pipeline that the groups under `pipeline` are run with.
const CONSTRUCTIONS: [&str; 2] = ["monolithic", "shader_object_unlinked_spirv"];
const WHOLE_PIPELINE_GROUPS: [&str; 3] = ["stencil", "depth", "depth_range_unrestricted"];
const PIPELINE_GROUPS: [&str; 6] = [
    "extended_dynamic_state",
    "shader_stencil_export",
    "empty_fs",
    "multisample",
    "attachment_feedback_loop_layout",
    "color_write_enable",
];

const DEPTH_STENCIL: &[&str] = &[
    "dynamic_state",
    "fragment_operations",
    "query_pool.occlusion_query",
    "draw",
    "clipping",
    "shader_object",
    "depth",
    "renderpasses",
    "api.image_clearing",
    "api.copy_and_blit",
    "api.smoke",
    "api.info",
];

const GENERAL: &[&str] = &[
    "api.version_check",
    "api.driver_properties",
    "api",
    "rasterization",
    "glsl",
    "texture",
    "compute",
    "binding_model",
    "synchronization2",
    "conditional_rendering",
    "geometry",
    "multiview",
    "transform_feedback",
];

/// Older releases of the CTS had these groups under other names.
const RENAMED: [(&str, &str); 3] = [
    ("renderpass", "renderpasses.renderpass1"),
    ("renderpass2", "renderpasses.renderpass2"),
    ("dynamic_rendering", "renderpasses.dynamic_rendering"),
];

impl Suite {
    pub fn groups(self) -> Vec<Group> {
        let pipelines = WHOLE_PIPELINE_GROUPS.iter().chain(&PIPELINE_GROUPS).flat_map(|name| {
            CONSTRUCTIONS.map(|construction| Group::named(&format!("pipeline.{construction}.{name}")))
        });
        match self {
            Self::DepthStencil => pipelines.chain(DEPTH_STENCIL.iter().copied().map(Group::named)).collect(),
            Self::General => GENERAL.iter().copied().map(Group::named).collect(),
        }
    }
}

impl Group {
    pub fn named(name: &str) -> Self {
        let name = RENAMED.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| new);
        let is_whole = matches!(
            Vec::from_iter(name.split('.'))[..],
            ["pipeline", _, last] if WHOLE_PIPELINE_GROUPS.contains(&last)
        );
        Self { name: name.to_owned(), most: (!is_whole).then_some(SAMPLE) }
    }

    pub fn prefix(&self) -> String {
        format!("dEQP-VK.{}.", self.name)
    }
}
