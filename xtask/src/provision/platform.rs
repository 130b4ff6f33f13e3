//! The platforms that xtask builds for and runs, other than this machine.

pub const OLDEST_GLIBC: [u32; 2] = [2, 17];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Platform {
    /// Rust's name for it.
    pub target: &'static str,
    /// qemu's and zig's names for its CPU, and Debian's for its architecture.
    pub qemu: &'static str,
    pub zig: &'static str,
    pub debian: &'static str,
    /// The file name of its dynamic loader.
    pub loader: &'static str,
}

pub const X86_64: Platform = Platform {
    target: "x86_64-unknown-linux-gnu",
    qemu: "x86_64",
    zig: "x86_64",
    debian: "amd64",
    loader: "ld-linux-x86-64.so.2",
};
pub const X86_64_MUSL: Platform = Platform {
    target: "x86_64-unknown-linux-musl",
    loader: "libc.so",
    ..X86_64
};
pub const ARM64: Platform = Platform {
    target: "aarch64-unknown-linux-gnu",
    qemu: "aarch64",
    zig: "aarch64",
    debian: "arm64",
    loader: "ld-linux-aarch64.so.1",
};
pub const ARM64_MUSL: Platform = Platform {
    target: "aarch64-unknown-linux-musl",
    loader: "libc.so",
    ..ARM64
};
pub const I686: Platform = Platform {
    target: "i686-unknown-linux-gnu",
    qemu: "i386",
    zig: "x86",
    debian: "i386",
    loader: "ld-linux.so.2",
};
pub const S390X: Platform = Platform {
    target: "s390x-unknown-linux-gnu",
    qemu: "s390x",
    zig: "s390x",
    debian: "s390x",
    loader: "ld64.so.1",
};
/// Wine runs it, and is itself a program of [`X86_64`].
pub const WINDOWS: Platform = Platform {
    target: "x86_64-pc-windows-gnu",
    ..X86_64
};

impl Platform {
    pub fn is_musl(self) -> bool {
        self.target.ends_with("musl")
    }

    pub fn is_emulated(self) -> bool {
        self.qemu != std::env::consts::ARCH
    }

    /// What follows a target's name to choose the version of its C library.
    pub fn libc_suffix(self) -> String {
        let [major, minor] = OLDEST_GLIBC;
        if self.target.ends_with("linux-gnu") {
            format!(".{major}.{minor}")
        } else {
            String::new()
        }
    }
}
