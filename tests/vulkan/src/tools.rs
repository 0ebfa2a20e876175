//! Khronos's own programs, unmodified, under `frisket run`.

use std::collections::HashSet;

use ash::vk;

use crate::harness::{Compositor, Picture, ReportFile, Screen, finish, frisket, lavapipe_manifest};

/// vkcube's window, which fills the screen but for a black margin above and to the left.
const WINDOW_PIXELS: usize = 500 * 500;

#[test]
fn vulkaninfo_finishes_and_sees_frisket_alone() {
    let screen = Screen::start();
    let mut command = screen.show(frisket(&["run", "--", "vulkaninfo", "--show-formats"]));
    command.env("VK_ADD_DRIVER_FILES", lavapipe_manifest()).env("VK_LOADER_DRIVERS_DISABLE", "*");
    let finished = finish(&mut command).successfully();
    let values_of = |field| -> Vec<_> {
        let pairs = finished.stdout.lines().filter_map(|line| line.split_once(" = "));
        pairs.filter(|(name, _)| name.trim() == field).map(|(_, value)| value).collect()
    };
    assert!(
        matches!(values_of("deviceName")[..], [name] if name.starts_with("Frisket") && name.contains("sim")),
        "{}",
        finished.stdout
    );
    assert_eq!(values_of("deviceType"), ["PHYSICAL_DEVICE_TYPE_CPU"]);
    assert_eq!(finished.messages(), [""; 0]);
}

#[test]
fn vkcube_runs_clean_and_the_report_counts_its_samples() {
    const FRAMES: usize = 30;
    let (screen, report) = (Screen::start(), ReportFile::new());
    let command =
        frisket(&["run", &report.option(), "--", "vkcube", "--validate", "--c", &FRAMES.to_string()]);
    let finished = finish(&mut screen.show(command)).successfully();
    assert!(finished.messages().is_empty() && !finished.stdout.contains("VUID"), "{finished:#?}");
    // The cube is convex and its back faces are culled, so all that is tested passes.
    let share_of_window = report.figure("samples_tested") / (FRAMES * WINDOW_PIXELS) as f64;
    assert!((0.2..0.4).contains(&share_of_window), "the cube covers {share_of_window} of the window");
    assert!(report.figure("samples_passed") > 0.999 * report.figure("samples_tested"));
}

fn shows_the_textured_cube(picture: &Picture) -> Result<(), String> {
    const BACKGROUND: [u8; 3] = [0x33; 3];
    let share = |counts: fn(&[u8]) -> bool| {
        picture.colors().filter(|color| counts(color)).count() as f64 / WINDOW_PIXELS as f64
    };
    let background = share(|color| color[..3] == BACKGROUND);
    // The logo on each face is a blue-green moon, which would be brown with red and blue swapped.
    let logo = share(|color| color[2] > color[0].saturating_add(20));
    let shades = picture.colors().collect::<HashSet<_>>().len();
    if (0.6..0.8).contains(&background) && (0.03..0.2).contains(&logo) && shades > 500 {
        return Ok(());
    }
    Err(format!("the screen is {background} background and {logo} logo, in {shades} shades"))
}

#[test]
fn vkcube_shows_its_textured_cube() {
    Screen::start().watch(frisket(&["run", "--", "vkcube"]), shows_the_textured_cube);
}

#[test]
fn vkcube_shows_its_textured_cube_on_wayland_and_ends_cleanly() {
    let compositor = Compositor::start();
    compositor.watch(frisket(&["run", "--", "vkcube-wayland"]), shows_the_textured_cube);
    // FIFO is paced by the compositor's frames, and MAILBOX by its buffers.
    for mode in [vk::PresentModeKHR::FIFO, vk::PresentModeKHR::MAILBOX] {
        let mut command =
            frisket(&["run", "--", "vkcube-wayland", "--validate", "--c", "20", "--present_mode"]);
        command.arg(mode.as_raw().to_string());
        let finished = finish(&mut compositor.show(command)).successfully();
        assert!(finished.messages().is_empty() && !finished.stdout.contains("VUID"), "{finished:#?}");
    }
}
