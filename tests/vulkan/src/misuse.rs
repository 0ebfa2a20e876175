//! What breaks Vulkan's rules is refused with one message, and harms nothing else.

use ash::vk::{self, CompareOp, StencilFaceFlags, StencilOp};
use frisket_client::{Gpu, Options, PipelineRecipe};

use crate::harness::{Child, Driver, assemble, finish, glsl};
use crate::model::{Player, Setting, StencilOps, check, play, predict, probe, set, stencil_commands};

/// In the order of [`stencil_commands`].
const COMMANDS: [&str; 4] = [
    "vkCmdSetStencilCompareMask",
    "vkCmdSetStencilWriteMask",
    "vkCmdSetStencilReference",
    "vkCmdSetStencilOp",
];

fn open_unvalidated() -> Gpu {
    Driver::Frisket.open_with(Options::default())
}

/// Each command is dropped whole, and names its VUID.
fn assert_dropped(commands: &[(Setting, String)]) {
    let child = Child::doing(|task| {
        // A good command after the bad one must still count.
        let good = Setting::WriteMask(StencilFaceFlags::BACK, 0x7f);
        let program = probe(&[commands[task].0, good]);
        play(&open_unvalidated(), &program).assert_is(&predict(&probe(&[good])));
    });
    for (task, (_, vuid)) in commands.iter().enumerate() {
        finish(&mut child.command(task, &[])).with_task_done().says_once(vuid);
    }
}

fn with_face_mask(mask: u32, rule: &str) -> Vec<(Setting, String)> {
    let vuids = COMMANDS.map(|command| format!("VUID-{command}-faceMask-{rule}"));
    stencil_commands(StencilFaceFlags::from_raw(mask)).into_iter().zip(vuids).collect()
}

#[test]
fn an_empty_face_mask() {
    assert_dropped(&with_face_mask(0, "requiredbitmask"));
}

#[test]
fn a_face_mask_with_unknown_bits() {
    assert_dropped(&[0x4, 0x101].map(|mask| with_face_mask(mask, "parameter")).concat());
}

#[test]
fn an_op_out_of_range() {
    let good = StencilOps::when(CompareOp::ALWAYS, StencilOp::ZERO);
    let commands = [
        (StencilOps { fail: StencilOp::from_raw(8), ..good }, "failOp"),
        (StencilOps { pass: StencilOp::from_raw(-1), ..good }, "passOp"),
        (StencilOps { depth_fail: StencilOp::from_raw(0x100), ..good }, "depthFailOp"),
        (StencilOps { compare: CompareOp::from_raw(8), ..good }, "compareOp"),
    ];
    assert_dropped(&commands.map(|(ops, argument)| {
        (
            Setting::Ops(StencilFaceFlags::FRONT_AND_BACK, ops),
            format!("VUID-vkCmdSetStencilOp-{argument}-parameter"),
        )
    }));
}

#[test]
fn a_command_before_or_after_recording() {
    let child = Child::doing(|task| {
        let (gpu, program) = (open_unvalidated(), probe(&[]));
        let (command, before) = (stencil_commands(StencilFaceFlags::FRONT_AND_BACK)[task / 2], task % 2 == 0);
        let mut player = Player::new(&gpu, &program.initial, program.style);
        if before {
            set(player.primary, command);
        }
        player.record(&program.steps);
        if !before {
            set(player.primary, command);
        }
        player.submit().assert_is(&predict(&program));
    });
    for task in 0..2 * COMMANDS.len() {
        let vuid = format!("VUID-{}-commandBuffer-recording", COMMANDS[task / 2]);
        finish(&mut child.command(task, &[])).with_task_done().says_once(&vuid);
    }
}

/// Pipeline creation fails with one message that holds `words`, and the device goes on working.
fn assert_refused(fragment_shader: &[u8], words: &str) {
    let child = Child::doing(|_| {
        let (gpu, program) = (open_unvalidated(), probe(&[]));
        let vertex_shader = &glsl("vert", "void main() { gl_Position = vec4(0); }");
        let recipe =
            PipelineRecipe { vertex_shader, fragment_shader: Some(fragment_shader), ..Default::default() };
        let error = gpu.pipeline(&program.initial.upload(&gpu), &recipe).unwrap_err();
        assert_eq!(error.to_string(), "cannot create a pipeline");
        assert!(error.downcast::<vk::Result>().unwrap().as_raw() < 0);
        check(&gpu, &program);
    });
    finish(&mut child.command(0, &[])).with_task_done().says_once(words);
}

fn fragment_shader_with(instruction: &str) -> Vec<u8> {
    assemble(&format!(
        r#"OpCapability Shader
        OpMemoryModel Logical GLSL450
        OpEntryPoint Fragment %main "main"
        OpExecutionMode %main OriginUpperLeft
        %void = OpTypeVoid
        %float = OpTypeFloat 32
        %signature = OpTypeFunction %void
        %main = OpFunction %void None %signature
        %start = OpLabel
        {instruction}
        OpReturn
        OpFunctionEnd"#
    ))
}

#[test]
fn an_instruction_that_is_not_supported() {
    assert_refused(&fragment_shader_with("OpBeginInvocationInterlockEXT"), "OpBeginInvocationInterlockEXT");
}

#[test]
fn an_instruction_with_an_undefined_operand() {
    assert_refused(&fragment_shader_with("%sum = OpFAdd %float %nothing %nothing"), "OpFAdd");
}
