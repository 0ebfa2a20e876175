//! The `frisket` command. Its code is a library, so that the Vulkan tests can build it too.

fn main() -> std::process::ExitCode {
    frisket::main()
}
