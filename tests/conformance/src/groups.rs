//! The groups of the CTS that are run, as they are at the tag `vulkan-cts-1.3.5.2`.

/// Some cases under one node of `dEQP-VK`.
pub struct Group {
    pub name: &'static str,
    cases: Cases,
    /// The passes of lavapipe 22.3.6.
    pub lavapipe: &'static str,
}

enum Cases {
    All,
    /// Those whose names speak of depth or stencil.
    Filtered,
    Under(&'static [&'static str]),
}

/// A list of groups.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Suite {
    /// The groups that test depth and stencil
    DepthStencil,
    /// Large groups for the rest of Vulkan 1.3, meant to be sampled
    General,
}

const fn group(name: &'static str, cases: Cases, lavapipe: &'static str) -> Group {
    Group { name, cases, lavapipe }
}

const DEPTH_STENCIL: &[Group] = &[
    group("pipeline.monolithic.stencil", Cases::All, "4243 of 6000"),
    group("pipeline.monolithic.depth", Cases::All, "3185"),
    group("pipeline.monolithic.extended_dynamic_state", Cases::Filtered, "9496"),
    group("pipeline.monolithic.shader_stencil_export", Cases::All, "3"),
    group("pipeline.monolithic.multisample", Cases::Filtered, "1157"),
    group(
        "dynamic_state.monolithic",
        Cases::Under(&["ds_state", "general_state", "rs_state", "discard"]),
        "15",
    ),
    group("fragment_operations", Cases::All, "109"),
    group("query_pool.occlusion_query", Cases::All, "378"),
    group("api.image_clearing", Cases::Filtered, "956"),
    group("api.copy_and_blit", Cases::Filtered, "804"),
    group("renderpass", Cases::Filtered, "1756"),
    group("dynamic_rendering", Cases::Filtered, "637"),
    group("api.smoke", Cases::All, "6"),
    group("api.info", Cases::All, "3832"),
];

const GENERAL: &[Group] = &[
    group("api.version_check", Cases::All, ""),
    group("api.driver_properties", Cases::All, ""),
    group("api", Cases::All, ""),
    group("draw", Cases::All, ""),
    group("rasterization", Cases::All, ""),
    group("clipping", Cases::All, ""),
    group("renderpass2", Cases::All, ""),
    group("glsl", Cases::All, ""),
    group("texture", Cases::All, ""),
    group("compute", Cases::All, ""),
    group("binding_model", Cases::All, ""),
    group("synchronization2", Cases::All, ""),
    group("conditional_rendering", Cases::All, ""),
    group("geometry", Cases::All, ""),
    group("multiview", Cases::All, ""),
    group("transform_feedback", Cases::All, ""),
];

/// These fail because Frisket has no registered IDs, and reports conformance version 0.0.0.0.
pub const UNREGISTERED: &[&str] =
    &["dEQP-VK.api.driver_properties.conformance_version", "dEQP-VK.api.driver_properties.driver_id_match"];

impl Suite {
    pub fn groups(self) -> &'static [Group] {
        match self {
            Self::DepthStencil => DEPTH_STENCIL,
            Self::General => GENERAL,
        }
    }
}

impl Group {
    pub fn prefix(&self) -> String {
        format!("dEQP-VK.{}.", self.name)
    }

    pub fn has(&self, case: &str) -> bool {
        case.strip_prefix(&self.prefix()).is_some_and(|rest| match self.cases {
            Cases::All => true,
            Cases::Filtered => {
                ["depth", "stencil", "d16", "d24", "d32", "s8_uint"].iter().any(|it| rest.contains(it))
            }
            Cases::Under(nodes) => rest.split_once('.').is_some_and(|(node, _)| nodes.contains(&node)),
        })
    }
}
