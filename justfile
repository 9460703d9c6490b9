# Everything builds with --release, so that HiGHS and Polars compile only once.

set positional-arguments

paper_manifests := "fig1 fig2 fig3 fig4 fig5 fig6 fig8 fig9 table2 table3 table4 table5 validation"
study_manifests := "outages prices tuning discarding overloads reserves baselines scaling backtest"
cargo_options := "--release --locked --manifest-path " + quote(justfile_directory() / "Cargo.toml")
with_wheel := "python/with test-python python/tests/requirements.txt"
run_named := "cargo run --quiet " + cargo_options + ' --bin scedlab -- run "experiments/$name.toml" "$@"'

[private]
default:
    @{{ quote(just_executable()) }} --justfile {{ quote(justfile()) }} --list --unsorted

# Run a manifest: just run experiments/fig9.toml [--set KEY=VALUE] [--jobs N] ...
[no-cd]
run manifest *options: keep-qhull
    @cargo run {{ cargo_options }} --bin scedlab -- run "$@"

# Call any command: just scedlab solve experiments/cases/ieee118.toml
[no-cd]
scedlab *arguments: keep-qhull
    @cargo run {{ cargo_options }} --bin scedlab -- "$@"

# Regenerate every figure and table of the paper under results/
paper *options: build
    @for name in {{ paper_manifests }}; do {{ run_named }} || exit; done

# Regenerate the other figures and tables under results/
studies *options: build
    @for name in {{ study_manifests }}; do {{ run_named }} || exit; done

# Time scedlab against the Python peers
bench *options: build && bench-python
    benches/run "$@"
    cargo bench --quiet --locked --bench risk

# Time a solve from Python against the same solve in Rust
bench-python: install-wheel
    {{ with_wheel }} python benches/from_python.py

# Check random cases against an independent model: just random [--cases N] [--seed S] [--cache FILE] ...
random *options: build
    benches/python benches/random_check.py "${CARGO_TARGET_DIR:-target}/release/scedlab" "$@"

# Run the tests of Rust and of Python. With options, which go to `cargo test`, run only those of Rust
test *options: keep-qhull
    cargo test {{ cargo_options }} "$@"
    @[ $# -gt 0 ] || {{ quote(just_executable()) }} --justfile {{ quote(justfile()) }} test-python

# Run the tests of Python on the wheel. Options go to pytest
test-python *options: build install-wheel
    SCEDLAB_BINARY="${CARGO_TARGET_DIR:-$PWD/target}/release/scedlab" {{ with_wheel }} pytest "$@"

# Check the formatting and the lints
lint:
    cargo fmt --all --check
    cargo clippy {{ cargo_options }} --workspace --all-targets -- --deny warnings

# Build the scedlab binary
build: keep-qhull
    cargo build {{ cargo_options }}

# Build the Python package, with the command in it, into dist/
wheel: keep-qhull
    rm -f dist/scedlab-*.whl
    python/with wheel-python python/requirements.txt maturin build --release --out dist
    [ "$(uname)" != Linux ] || python/with wheel-python python/requirements.txt auditwheel show dist/scedlab-*manylinux*.whl

# qhull-sys watches a header that it writes itself, so the second build would compile it and scedlab again.
[private]
keep-qhull:
    @touch -c -t 200001010000 "${CARGO_TARGET_DIR:-target}"/release/build/qhull-sys-*/out/qhull_programs.h

[private]
install-wheel: wheel
    {{ with_wheel }} pip install --quiet --disable-pip-version-check --force-reinstall --no-deps dist/scedlab-*.whl
