//! The `dioph` command.

fn main() -> std::process::ExitCode {
    dioph::run_command(std::env::args_os()).into()
}
