//! The software and the machine behind a result.

use std::env::consts::{ARCH, OS};
use std::fs;

use serde::{Deserialize, Serialize};

use crate::study;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub scedlab: String,
    pub engine: String,
    pub solvers: Vec<(String, String)>,
    pub host: String,
    pub system: String,
    pub processor: String,
    pub cores: usize,
}

impl Provenance {
    pub(super) fn here() -> Self {
        Self {
            scedlab: env!("CARGO_PKG_VERSION").into(),
            engine: study::ENGINE_VERSION.into(),
            solvers: study::solver_versions().into_iter().map(|(name, version)| (name.into(), version)).collect(),
            host: host().unwrap_or_else(|| "unknown".into()),
            system: format!("{OS} {ARCH}"),
            processor: processor().unwrap_or_else(|| ARCH.into()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }

    /// Without the machine.
    pub(super) fn software(self) -> Self {
        Self { host: String::new(), system: String::new(), processor: String::new(), cores: 0, ..self }
    }
}

pub(super) fn host() -> Option<String> {
    let name = fs::read_to_string("/proc/sys/kernel/hostname").ok();
    let name = name.or_else(|| std::env::var("COMPUTERNAME").ok()).or_else(|| ask("hostname", &[]))?;
    Some(name.trim().to_owned())
}

fn processor() -> Option<String> {
    let Ok(listing) = fs::read_to_string("/proc/cpuinfo") else {
        return ask("sysctl", &["-n", "machdep.cpu.brand_string"]);
    };
    let (_, name) = listing.lines().find(|line| line.starts_with("model name"))?.split_once(':')?;
    Some(name.trim().to_owned())
}

fn ask(program: &str, arguments: &[&str]) -> Option<String> {
    let output = std::process::Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
