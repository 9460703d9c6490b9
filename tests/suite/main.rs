//! Tests of the `scedlab` binary, in one program because linking is slow.

mod commands;
mod support;
