fn main() -> Result<(), sorites::BuildError> {
    sorites::Build::new().file_with_model("src/arithmetic.rules", "src/arithmetic.cfg").run()
}
