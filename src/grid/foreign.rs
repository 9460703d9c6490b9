//! Files that are no grid that we read, recognised so that the message can say what to do.

use std::path::Path;

use crate::input;

const PYPSA: &str =
    "Open it with PyPSA and pass it to `scedlab.Case.from_pypsa` in Python, or write the grid as a MATPOWER .m file";
const EXPORT: &str = "export the case as PSS/E .raw or MATPOWER .m";

/// The first bytes of packed files, and what packed them.
const PACKED: [(&[u8], &str); 5] = [
    (b"\x1f\x8b", "gzip"),
    (b"BZh", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7-Zip"),
];

/// Of a folder that PyPSA's `export_to_csv_folder` wrote.
pub(super) fn folder(path: &Path) -> Option<String> {
    path.join("buses.csv").is_file().then(|| format!("this is a folder of CSV files as PyPSA writes it. {PYPSA}"))
}

/// By its first bytes, or by the ending of a binary file.
pub(super) fn binary(bytes: &[u8], extension: &str) -> Option<String> {
    if let Some((_, packer)) = PACKED.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Some(format!("this file is compressed with {packer}; unpack it first"));
    }
    Some(match extension {
        _ if extension == "mat" || bytes.starts_with(b"MATLAB ") => {
            "MAT-files are not read; save the case as a .m file with `savecase`".into()
        }
        _ if [&b"\x89HDF"[..], b"CDF\x01", b"CDF\x02", b"CDF\x05"].iter().any(|start| bytes.starts_with(start)) => {
            format!("this is a netCDF or HDF5 file, as PyPSA writes them. {PYPSA}")
        }
        "nc" | "h5" | "hdf5" => format!("this ending is that of a PyPSA network. {PYPSA}"),
        "xlsx" | "xls" => format!("a workbook is not read as a grid; from pandapower use `to_json`, or else {EXPORT}"),
        _ if input::archive::is_zip(bytes) => "this is a zip archive; unpack it first".into(),
        "p" | "pkl" | "pickle" => "Python pickles are not read; save the network with pandapower's `to_json`".into(),
        "sav" => format!("this is a binary saved case of PSS/E or PSLF; {EXPORT}"),
        "pwb" => format!("this is a PowerWorld case; {EXPORT}"),
        _ => return None,
    })
}

/// What a text is that no reader claims.
pub(super) fn text(text: &str, extension: &str) -> String {
    let first_line = text.trim_start().lines().next().unwrap_or("").to_lowercase();
    match extension {
        _ if ["v_nom", "bus0", "pypsa_version"].iter().any(|column| first_line.contains(column)) => {
            format!("this is a table of a PyPSA network. {PYPSA}")
        }
        "aux" => format!("this is a PowerWorld case; {EXPORT}"),
        "epc" => format!("this is a PSLF case; {EXPORT}"),
        "xml" | "xiidm" | "uct" | "dgs" => format!("CIM, IIDM, UCTE and DGS files are not read; {EXPORT}"),
        _ => "this is no known kind of grid; give a MATPOWER .m, a PSS/E .raw or .rawx, a PowerModels or pandapower \
              .json, or a case file that ends in .toml"
            .into(),
    }
}

/// What a failed download leaves under a grid's name.
pub(super) fn placeholder(text: &str) -> Option<&'static str> {
    let start = text.trim_start().chars().take(40).collect::<String>().to_lowercase();
    if start.starts_with("version https://git-lfs") {
        Some("this is a Git LFS pointer and not the grid; fetch it with `git lfs pull`")
    } else if start.starts_with("<!doctype html") || start.starts_with("<html") {
        Some("this is a web page and not the grid; download the raw file")
    } else {
        start.is_empty().then_some("the file is empty; give a grid")
    }
}
