//! The time that SML/NJ takes to compile a project.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// Compiles a copy of the project's folder, so that nothing is cached or left behind.
pub fn seconds_to_compile(project: &Path) -> Result<f64, String> {
    let scratch = tempfile::tempdir().unwrap();
    let copied = Command::new("cp")
        .arg("-r")
        .arg(project.parent().unwrap().join("."))
        .arg(scratch.path())
        .status();
    assert!(copied.unwrap().success());
    let name = project.file_name().unwrap().to_string_lossy();
    let script = format!(
        "OS.Process.exit (if CM.recomp {name:?} then OS.Process.success else OS.Process.failure) : unit;"
    );
    std::fs::write(scratch.path().join("compile-project.sml"), script).unwrap();
    let start = Instant::now();
    let output = Command::new("sml")
        .arg("compile-project.sml")
        .current_dir(scratch.path())
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| format!("cannot start SML/NJ: {error}"))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stdout);
        return Err(format!(
            "SML/NJ does not compile it: {}",
            said.lines().find(|line| line.contains("Error")).unwrap_or("")
        ));
    }
    Ok(start.elapsed().as_secs_f64())
}
