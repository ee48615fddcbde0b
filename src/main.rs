fn main() -> std::process::ExitCode {
    rollbook::main()
}
