//! The command line.

/// Runs the command in the process's arguments and returns its exit code.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
