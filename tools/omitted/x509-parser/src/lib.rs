//! Refuses every key with which Gleam would check a download from Hex.

pub mod pem {
    pub struct Pem {
        pub contents: Vec<u8>,
    }

    pub fn parse_x509_pem(_: &[u8]) -> std::io::Result<((), Pem)> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}

pub mod prelude {
    pub struct SubjectPublicKeyInfo {
        pub subject_public_key: Vec<u8>,
    }

    pub trait FromDer: Sized {
        fn from_der(_: &[u8]) -> std::io::Result<((), Self)> {
            Err(std::io::ErrorKind::Unsupported.into())
        }
    }

    impl FromDer for SubjectPublicKeyInfo {}
}
