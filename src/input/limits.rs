//! The limits on input. `docs/limits.md` states them.

/// One file on disk, or one member of a zip archive.
pub(crate) const FILE_BYTES: u64 = 1 << 30;

/// A size such as `1 GiB`.
pub(crate) fn in_words(bytes: u64) -> String {
    if bytes >= 1 << 30 { format!("{} GiB", bytes >> 30) } else { format!("{} MiB", bytes >> 20) }
}
