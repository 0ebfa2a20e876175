//! The unit as files for another design: Verilog, headers, a test bench and a FuseSoC core.
//! `docs/integration.md` says how to use them.

#![forbid(unsafe_code)]

mod headers;

/// A top at one lane count.
#[derive(Clone, Copy)]
pub struct Design {
    /// `stage`, `core` or `axi`.
    pub top: &'static str,
    /// Samples tested in a clock.
    pub lanes: u32,
    top_module: &'static str,
    logic: &'static str,
}

/// Every top at every lane count.
pub static DESIGNS: &[Design] = include!(concat!(env!("OUT_DIR"), "/designs.rs"));

/// One file of an export.
pub struct File {
    /// Its name, which starts with `frisket`.
    pub name: String,
    /// What it is for, in a few words.
    pub purpose: &'static str,
    /// All that it holds.
    pub text: String,
}

impl Design {
    /// The design with this top and this many lanes, if there is one.
    pub fn find(top: &str, lanes: u32) -> Option<Self> {
        DESIGNS.iter().copied().find(|design| design.top == top && design.lanes == lanes)
    }

    /// The name of its top module.
    pub fn module(&self) -> String {
        format!("frisket_{}", self.top)
    }

    /// The shell command that runs its bench, in the folder of its files.
    pub fn bench_command(&self) -> String {
        format!("iverilog -o bench {0}_tb.v {0}.v && vvp bench", self.module())
    }

    /// Its files, which belong in one folder.
    pub fn files(&self) -> Vec<File> {
        let bench = match self.top {
            "stage" => include_str!("../bench/stage.v"),
            "core" => include_str!("../bench/core.v"),
            _ => include_str!("../bench/axi.v"),
        };
        let module = self.module();
        [
            (format!("{module}.v"), "the unit", self.fill(include_str!("unit.v"))),
            (format!("{module}_tb.v"), "a self-checking test bench", self.fill(bench)),
            (format!("{module}.core"), "the FuseSoC core", self.fill(include_str!("fusesoc.core"))),
            ("frisket.h".into(), "registers and packets, for C", self.fill(&headers::c())),
            ("frisket.vh".into(), "the same, for Verilog", self.fill(&headers::verilog())),
            ("frisket.license".into(), "the MIT licence", include_str!("../../LICENSE-MIT").into()),
        ]
        .map(|(name, purpose, text)| File { name, purpose, text })
        .into()
    }

    /// Replaces each `@NAME@` of a template. What the benches share is pasted in, so that each stands alone.
    fn fill(&self, template: &str) -> String {
        let places = [
            ("@HARNESS@\n", include_str!("../bench/harness.v")),
            ("@HOST@\n", include_str!("../bench/host.v")),
            ("@HOST_PORTS@\n", include_str!("../bench/host_ports.v")),
            ("@BENCH_COMMAND@", &self.bench_command()),
            ("@MODULE@", &self.module()),
            ("@TOP@", self.top),
            ("@LANES@", &self.lanes.to_string()),
            ("@VERSION@", env!("CARGO_PKG_VERSION")),
            ("@LICENSE@", env!("CARGO_PKG_LICENSE")),
            ("@TOP_MODULE@\n", self.top_module),
            ("@LOGIC@\n", self.logic),
        ];
        places.iter().fold(template.to_owned(), |text, (place, value)| text.replace(place, value))
    }
}
