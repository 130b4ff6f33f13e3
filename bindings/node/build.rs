//! Tells the linker what a Node-API addon needs.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let option = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        // The runtime supplies the napi_ symbols when it loads the addon.
        Ok("macos") => "-undefined,dynamic_lookup",
        Ok("windows") => return,
        // Node unloads an addon when the last worker that loaded it ends. The thread that watches
        // a file for notifications can outlive that worker, so the code must stay mapped.
        _ => "-z,nodelete",
    };
    println!("cargo::rustc-cdylib-link-arg=-Wl,{option}");
}
