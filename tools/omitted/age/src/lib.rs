//! Refuses to encrypt or decrypt, which Gleam does only to Hex credentials.

use std::io::{ErrorKind, Result};

pub use std::io::{Error as DecryptError, Error as EncryptError};

pub mod secrecy {
    pub type SecretString = String;
}

pub mod scrypt {
    pub type Identity = Box<String>;
    pub type Recipient = Box<String>;
}

pub fn encrypt_and_armor<Key>(_: &Key, _: &[u8]) -> Result<String> {
    Err(ErrorKind::Unsupported.into())
}

pub fn decrypt<Key>(_: &Key, _: &[u8]) -> Result<Vec<u8>> {
    Err(ErrorKind::Unsupported.into())
}
