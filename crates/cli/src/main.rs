//! The `phonetree` command.

fn main() -> std::process::ExitCode {
    phonetree_cli::run(std::env::args_os()).into()
}
