//! The ways into the core, and the `--adapter` flag.

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Adapter {
    /// The Rust library
    Rust,
    /// The C library
    C,
    /// Gleam on Erlang, through the NIF (also: erlang)
    #[value(alias = "erlang")]
    Nif,
    /// Gleam on JavaScript, through wasm (also: javascript)
    #[value(alias = "javascript")]
    Wasm,
}

/// One adapter, or all of them.
#[derive(Clone, Copy)]
pub struct Selection(pub Option<Adapter>);

impl Selection {
    pub fn has(self, adapter: Adapter) -> bool {
        self.0.is_none_or(|only| only == adapter)
    }

    pub fn adapters(self) -> impl Iterator<Item = Adapter> {
        let all = [Adapter::Rust, Adapter::C, Adapter::Nif, Adapter::Wasm];
        all.into_iter().filter(move |&adapter| self.has(adapter))
    }
}
