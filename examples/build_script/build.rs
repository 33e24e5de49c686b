fn main() -> Result<(), sorites::BuildError> {
    sorites::Build::new().file("src/segmenter.rules").run()
}
