//! The `fissura` command.

fn main() -> std::process::ExitCode {
    fissura::command(std::env::args_os()).into()
}
