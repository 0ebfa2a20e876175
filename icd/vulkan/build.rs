//! Keeps the library mapped after the loader closes it, since render threads may still be on their way out.

fn main() {
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    println!("cargo::rerun-if-changed=build.rs");
}
