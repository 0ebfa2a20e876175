//! However large or deep a module is, it is compiled or refused within 2 GB and 10 seconds.

use std::process::Command;

use frisket_shader::{Shader, Source, Stage};

use crate::harness::{assemble, glslang, read_words};

const MODULE_VARIABLE: &str = "FRISKET_TEST_MODULE";
const COMPILED: &str = "it is compiled";

/// Compiles each compute shader in a process of its own, under the cap, and looks for its words in the outcome.
/// In that process, the same test comes here to do the compiling.
fn check(cases: impl FnOnce() -> Vec<(Vec<u32>, &'static str)>) {
    if let Some(path) = std::env::var_os(MODULE_VARIABLE) {
        let words = &read_words(path.as_ref());
        let source =
            Source { stage: Stage::Compute, words, entry_point: "main", specialization: &[(0, 1 << 30)] };
        return println!(
            "{}",
            Shader::compile(&source).map_or_else(|error| error.to_string(), |_| COMPILED.into())
        );
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let run = |(number, (words, expected)): (usize, (Vec<u32>, &str))| {
        let module = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&module, bytemuck::cast_slice(&words)).unwrap();
        // The seconds are the CPU's, so that a busy machine changes nothing.
        let output = Command::new("sh")
            .args(["-c", "ulimit -v 1953125 && ulimit -t 10 && exec \"$@\"", "sh"])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", &test, "--nocapture"])
            .env(MODULE_VARIABLE, module.path())
            .output()
            .unwrap();
        let is_right = output.status.success() && String::from_utf8_lossy(&output.stdout).contains(expected);
        (!is_right).then(|| format!("case {number} does not say `{expected}`: {output:?}"))
    };
    assert_eq!(Vec::from_iter(cases().into_iter().enumerate().filter_map(run)), [""; 0]);
}

/// A compute shader with the floats `data[]` in a buffer, and its invocation's number in `i`.
fn glsl(declarations: &str, body: &str) -> Vec<u32> {
    let start = "layout(local_size_x = 8) in; layout(binding = 0) buffer Data { float data[]; };
        uint i = gl_LocalInvocationIndex;";
    glslang(Stage::Compute, &format!("{start}\n{declarations}\nvoid main() {{ {body} }}"))
}

/// The same in assembly, which can say what no compiler would.
fn assembly(declarations: &str, body: &str) -> Vec<u32> {
    assemble(&format!(
        "OpCapability Shader
        %glsl = OpExtInstImport \"GLSL.std.450\"
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main \"main\"
        OpExecutionMode %main LocalSize 1 1 1
        %void = OpTypeVoid\n%signature = OpTypeFunction %void
        %float = OpTypeFloat 32\n%uint = OpTypeInt 32 0\n%one = OpConstant %uint 1\n%zero = OpConstant %float 0
        %many = OpConstant %uint 65536\n%table = OpTypeArray %float %many\n%zeros = OpConstantNull %table
        {declarations}
        %main = OpFunction %void None %signature\n%start = OpLabel
        {body}
        OpReturn\nOpFunctionEnd"
    ))
}

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

/// Functions on the float `x`, of which `f{levels}` runs `body` two to the power of `levels` times.
fn doubling(levels: usize, body: &str) -> String {
    let next = |level| format!("void f{}() {{ f{level}(); f{level}(); }}", level + 1);
    format!("float x; void f0() {{ {body} }}\n{}", repeat(levels, next))
}

#[test]
fn nesting_is_refused_only_beyond_its_limits() {
    let calls = |depth: usize| {
        let functions = repeat(depth - 2, |level| format!("void f{}() {{ f{level}(); }}", level + 1));
        glsl(&format!("void f0() {{ data[i]++; }} {functions}"), &format!("f{}();", depth - 2))
    };
    let loops = |depth| glsl("", &(repeat(depth, |_| "while (data[i] < 9)".into()) + "data[i]++;"));
    let types = |depth: usize| {
        let arrays = repeat(depth - 1, |level| format!("%t{} = OpTypeArray %t{level} %one", level + 1));
        assembly(&format!("%t0 = OpTypeBool\n{arrays}"), "")
    };
    check(|| {
        vec![
            (calls(64), COMPILED),
            (calls(65), "64 nested calls"),
            (assembly("", "%again = OpFunctionCall %void %main"), "64 nested calls"),
            (loops(64), COMPILED),
            (loops(65), "64 nested loops"),
            (types(64), COMPILED),
            (types(100_000), "64 levels of nested types"),
        ]
    });
}

#[test]
fn huge_variables_are_refused() {
    let array = |declaration| glsl(declaration, "data[i] = table[i];");
    check(|| {
        vec![
            (array("float table[65536];"), COMPILED),
            (array("float table[1 << 30];"), "components in one value"),
            (array("layout(constant_id = 0) const int n = 1; float table[n];"), "components in one value"),
            (array("layout(constant_id = 0) const int n = 1; shared float table[n];"), "workgroup memory"),
            (glsl("layout(local_size_y_id = 0) in;", ""), "invocations in a workgroup"),
            (
                glsl("float table[1 << 20][1 << 20][1 << 20][1 << 20];", "table[i][i][i][i]++;"),
                "in one value",
            ),
            (glsl(&doubling(9, "float table[4096]; table[i] = x;"), "f9();"), "components in its variables"),
            (glsl("layout(binding = 1) buffer B { float y; } all[1 << 30];", "all[i].y++;"), "descriptors"),
        ]
    });
}

#[test]
fn small_modules_that_stand_for_endless_work_are_refused() {
    let doubled_constants = repeat(50, |level| {
        let next = level + 1;
        format!(
            "%t{next} = OpTypeStruct %t{level} %t{level}\n%c{next} = OpConstantComposite %t{next} %c{level} %c{level}"
        )
    });
    let on_a_table = |operation| assembly("", &repeat(50_000, |number| format!("%r{number} = {operation}")));
    let wrapped = repeat(60, |level| format!("%t{} = OpTypeStruct %t{level}", level + 1));
    let inputs =
        "%all = OpTypeArray %t60 %many\n%in = OpTypePointer Input %all\n%input = OpVariable %in Input";
    check(|| {
        vec![
            (glsl(&doubling(60, ""), "f60();"), "too large"),
            (glsl(&doubling(60, "x = sin(x) * x;"), "f60();"), "too large"),
            (
                assembly(&format!("%t0 = OpTypeBool\n%c0 = OpConstantTrue %t0\n{doubled_constants}"), ""),
                "one value",
            ),
            (on_a_table("OpCompositeInsert %table %zero %zeros 0"), "operands and components"),
            (on_a_table("OpExtInst %float %glsl Distance %zeros %zeros"), "operands and components"),
            (assembly(&format!("%t0 = OpTypeBool\n{wrapped}{inputs}"), ""), "operands and components"),
            ([assembly("", ""), vec![1 << 16; 1 << 22]].concat(), "4194304 words"),
        ]
    });
}

/// Most are near the limit on operations, and each has a shape that costs a code generator dearly.
#[test]
fn the_largest_shaders_are_compiled_or_refused_in_time() {
    let long = |count, line: &str| {
        let body = repeat(count, |number| line.replace('#', &number.to_string()));
        glsl("", &format!("float y = data[i], x = y; while (x < 9) {{ {body} }} data[i] = x;"))
    };
    // The scalars of `a` are loaded before the call, and stored after it.
    let alive_across = |scalars: usize, count, line: &str| {
        let function = format!("float a[{scalars}], x; void f() {{ {} }}", line.repeat(count));
        glsl(&function, &format!("a[i] = x = data[i]; data[i] = float[2][{scalars}](a, (f(), a))[i][i];"))
    };
    check(|| {
        vec![
            (long(30_000, "x = x * x + #;"), COMPILED),
            (long(3_600, "x = sin(sin(sin(sin(sin(sin(sin(sin(sin(sin(sin(sin(x))))))))))));"), COMPILED),
            (long(3_000, "x += y * #.5; if (x > 1) x = data[uint(x)];"), COMPILED),
            (long(500, "x += y * #.5; if (x > 1) x = data[uint(x)];"), COMPILED),
            (long(20_000, "barrier();"), COMPILED),
            (alive_across(1_000, 2_400, "while (x > 1) x /= 3;"), COMPILED),
            (alive_across(14_000, 2_400, "while (x > 1) x /= 3;"), COMPILED),
            (alive_across(30_000, 1, "x = sin(x);"), COMPILED),
        ]
    });
}
