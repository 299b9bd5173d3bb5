//! The `lampwear` command.

fn main() -> std::process::ExitCode {
    lampwear::command_line()
}
