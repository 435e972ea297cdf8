//! Builds the shipped tables and models into the library.

use std::fmt::Write;
use std::path::{Path, PathBuf};

fn files_under(folder: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files_under(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "ron" || extension == "model") {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut files = Vec::new();
    for folder in ["semantics", "models"] {
        println!("cargo::rerun-if-changed={folder}");
        files_under(Path::new(folder), &mut files)?;
    }
    files.sort();
    let mut listing = String::from("&[\n");
    for file in files {
        let name = file.to_string_lossy().replace('\\', "/");
        writeln!(listing, "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),")?;
    }
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("shipped.rs"), listing + "]")?)
}
