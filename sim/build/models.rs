//! Generates the Verilog, runs Verilator on it, and compiles the models into the crate.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs, io, thread};

use frisket_hdl::board::{BoardLogic16, EthernetLogic16};
use frisket_hdl::{AxiShell16, Core1, Core4, Core16, Core32, Design, on_a_large_stack};
use rust_hdl::prelude::Block;

use crate::probes::Probes;
use crate::{binding, sharing};

pub fn build_all() {
    if let Err(message) = on_a_large_stack(build) {
        println!("cargo::error={message}");
    }
}

fn build() -> io::Result<()> {
    let include = Path::new(verilator(&["--getenv", "VERILATOR_ROOT"])?.trim()).join("include");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let mut compiler = cc::Build::new();
    compiler.cpp(true).std("c++17").opt_level(2).debug(false).warnings(false);
    compiler.include(&include).include(include.join("vltstd"));
    // Without this the runtime wants the program to define SystemC's clock.
    compiler.define("VL_TIME_CONTEXT", None);
    compiler.cargo_metadata(false);

    // Designs in one module of bindings have the same ports.
    let mut modules = vec![("core", core(Core16::default(), 16))];
    if cfg!(feature = "all-models") {
        let others = [core(Core32::default(), 32), core(Core4::default(), 4), core(Core1::default(), 1)];
        modules[0].1.extend(others.into_iter().flatten());
        modules.extend([
            ("board", vec![plain(BoardLogic16::default(), "board16")]),
            ("ethernet", vec![plain(EthernetLogic16::default(), "ethernet16")]),
            ("shell", vec![plain(AxiShell16::default(), "shell16")]),
        ]);
    }
    let mut all_designs = Vec::new();
    for (module, designs) in modules {
        let mut text = binding::rust(&designs.iter().map(|(design, _)| design).collect::<Vec<_>>());
        text.extend(designs.iter().filter_map(|(design, probes)| Some(probes.as_ref()?.rust(&design.name))));
        fs::write(out.join(format!("{module}.rs")), text)?;
        all_designs.extend(designs);
    }
    // A lint links nothing, and the models are most of a build's time.
    if cfg!(clippy) {
        return Ok(());
    }
    let tools = format!(
        "{:?} {} {}",
        compiler.try_get_compiler().map_err(io::Error::other)?.to_command(),
        verilator(&["--version"])?,
        include_str!("models.rs")
    );
    let queue = Mutex::new(all_designs.iter());
    let work = || {
        while let Some((design, probes)) = { queue.lock().expect("no worker panics").next() } {
            let sources = Sources::of(design, probes.as_ref());
            let mut compiler = compiler.clone();
            // Writing a waveform takes longer than simulating it, so the models with probes are built in haste.
            compiler.opt_level(if probes.is_some() { 0 } else { 2 });
            library(&design.name, &format!("{tools}{sources:?}"), compiler, |directory| {
                Ok(vec![verilate(&design.name, &sources, directory)?])
            })?;
        }
        io::Result::Ok(())
    };
    let jobs = env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1);
    thread::scope(|scope| {
        let workers = Vec::from_iter((0..all_designs.len().min(jobs)).map(|_| scope.spawn(work)));
        workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panics"))
    })?;
    library("runtime", &tools, compiler, |_| {
        Ok(["verilated.cpp", "verilated_threads.cpp"].map(|name| include.join(name)).into())
    })?;
    println!("cargo::rustc-link-lib=stdc++");
    Ok(())
}

/// Links a library of the files that `write` gives. It is built again only if the `recipe` has changed, so a change to one
/// shell does not cost the other models' time.
fn library(
    name: &str,
    recipe: &str,
    mut compiler: cc::Build,
    write: impl FnOnce(&Path) -> io::Result<Vec<PathBuf>>,
) -> io::Result<()> {
    let directory = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it")).join(name);
    let record = directory.join("recipe");
    if !fs::read_to_string(&record).is_ok_and(|recorded| recorded == recipe) {
        if directory.exists() {
            fs::remove_dir_all(&directory)?;
        }
        fs::create_dir(&directory)?;
        compiler.files(write(&directory)?).out_dir(&directory);
        compiler.try_compile(&format!("frisket_{name}")).map_err(io::Error::other)?;
        fs::write(record, recipe)?;
    }
    println!("cargo::rustc-link-search=native={}", directory.display());
    println!("cargo::rustc-link-lib=static=frisket_{name}");
    Ok(())
}

fn plain(block: impl Block, name: &str) -> (Design, Option<Probes>) {
    (Design::new(block, name), None)
}

/// The core, and with `all-models` a copy of it for waveforms, since probes keep Verilator from optimising.
fn core(block: impl Block, lanes: usize) -> Vec<(Design, Option<Probes>)> {
    let probes = cfg!(feature = "all-models").then(|| Probes::of(&block));
    let design = Design::new(block, &format!("core{lanes}"));
    let probed = probes.map(|probes| {
        let name = format!("probed{lanes}");
        let verilog = design.verilog.replace(&design.name, &name);
        (Design { name, verilog, ports: design.ports.clone() }, Some(probes))
    });
    [(design, None)].into_iter().chain(probed).collect()
}

/// All that a model is made from.
#[derive(Debug)]
struct Sources {
    verilog: String,
    configuration: String,
    binding: String,
}

impl Sources {
    fn of(design: &Design, probes: Option<&Probes>) -> Self {
        let verilog = mutated(design).unwrap_or_else(|| design.verilog_with_unknown_start());
        let (shared, kept) =
            (sharing::configuration(&verilog), probes.map(Probes::configuration).unwrap_or_default());
        let binding = binding::cpp(design) + &probes.map(|probes| probes.cpp(design)).unwrap_or_default();
        Self { verilog, configuration: format!("`verilator_config\n{shared}{kept}"), binding }
    }
}

/// Gives one C++ file that holds the model and its binding.
fn verilate(name: &str, from: &Sources, directory: &Path) -> io::Result<PathBuf> {
    let verilog = directory.join(format!("{name}.v"));
    fs::write(&verilog, &from.verilog)?;
    let flags = "--cc -O3 --inline-mult 0 --x-assign fast --x-initial unique --noassert -Wno-WIDTH -Wno-CMPCONST -Wno-CASEINCOMPLETE";
    let mut arguments: Vec<_> = flags.split(' ').collect();
    let (directory_name, verilog_name) = (directory.to_string_lossy(), verilog.to_string_lossy());
    let configuration = directory.join("configuration.vlt").to_string_lossy().into_owned();
    fs::write(&configuration, &from.configuration)?;
    arguments.extend([&configuration, "--top-module", name, "--Mdir", &directory_name, &verilog_name]);
    verilator(&arguments)?;

    let mut sources = Vec::new();
    for entry in fs::read_dir(directory)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "cpp") {
            sources.push(format!("#include {:?}\n", path.file_name().unwrap_or_default()));
        }
    }
    sources.sort();
    // What runs only once, as a model is made, is not worth optimising.
    let (once, mut sources): (Vec<_>, Vec<_>) =
        sources.into_iter().partition(|it| it.contains("Slow") || it.contains("Syms"));
    let whole = directory.join("whole.cpp");
    sources.push(from.binding.clone());
    fs::write(&whole, sources.concat() + "#pragma GCC optimize(\"O0\")\n" + &once.concat())?;
    Ok(whole)
}

/// What `make mutants` has made of a design.
fn mutated(design: &Design) -> Option<String> {
    let folder = env::var("FRISKET_MUTATED_VERILOG").ok().filter(|_| cfg!(feature = "mutants"))?;
    println!("cargo::rerun-if-changed={folder}");
    fs::read_to_string(format!("{folder}/{}.v", design.name)).ok()
}

fn verilator(arguments: &[&str]) -> io::Result<String> {
    let output = Command::new("verilator").args(arguments).output().map_err(|cause| {
        io::Error::other(format!(
            "Frisket's simulator needs Verilator 5, and `verilator` did not start ({cause}). \
             On Debian or Ubuntu, run `sudo apt-get install verilator g++`, or `make setup`. \
             For a board you need no simulator: build with `--no-default-features`."
        ))
    })?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err(io::Error::other("Verilator failed, as shown below. Frisket needs version 5."));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
