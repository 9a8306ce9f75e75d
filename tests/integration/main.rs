//! Tests over real HTTP to a real database, one database for each test.
//!
//! They use SQLite, or the PostgreSQL server that `GRANTD_TEST_POSTGRES` names.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod accounts;
mod console;
mod import;
mod layers;
mod management;
mod modern;
mod operator;
mod protocol;
mod support;

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
