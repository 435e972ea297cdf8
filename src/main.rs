fn main() -> std::process::ExitCode {
    contractum::run_command_line()
}
