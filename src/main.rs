fn main() -> std::process::ExitCode {
    scedlab::cli::main()
}
