//! Our SARIF is valid by the schema of OASIS, which the crate `serde-sarif` ships.

use std::path::{Path, PathBuf};
use std::process::Command;

use cmltopo::{Input, Language};
use cmltopo_report::sarif;
use serde_json::{Value, json};

fn cargo(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn schema() -> Value {
    // Only the packages for this platform are sure to have been downloaded.
    let flags = ["--format-version", "1", "--locked", "--filter-platform", "host-tuple"];
    let metadata: Value =
        serde_json::from_str(&cargo(&[&["metadata"][..], &flags].concat())).unwrap();
    let mut packages = metadata["packages"].as_array().unwrap().iter();
    let package = packages.find(|package| package["name"] == "serde-sarif").unwrap();
    let path =
        Path::new(package["manifest_path"].as_str().unwrap()).with_file_name("src/schema.json");
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn log_of(input: &Input) -> Value {
    let mut log = Vec::new();
    match cmltopo::analyze(input) {
        Ok(analysis) => sarif::write(&mut log, &analysis).unwrap(),
        Err(error) => sarif::write_errors(&mut log, error.diagnostics()).unwrap(),
    }
    serde_json::from_slice(&log).unwrap()
}

fn programs_in(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(folder);
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "sml")).collect()
}

#[test]
fn every_sort_of_log_is_valid() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.enable_format_assertions();
    compiler.add_resource("file:///sarif.json", schema()).unwrap();
    let schema = compiler.compile("file:///sarif.json", &mut schemas).unwrap();

    let texts = ["", "val x = }", "val c = CML.channel () (* cmltopo: what *) val _ = Gui.show c"];
    let mut inputs: Vec<Input> =
        texts.map(|text| Input::text("<a é:b>", Language::Sml, text)).into();
    inputs.push(inputs[0].clone().entry("CML.recv (CML.channel ())"));
    inputs.extend(["usage", "bugs"].into_iter().flat_map(programs_in).map(Input::path));
    let mut results = 0;
    for input in &inputs {
        let log = log_of(input);
        if let Err(error) = schemas.validate(&log, schema) {
            panic!("{input:?}: {error:#}");
        }
        results += log["runs"][0]["results"].as_array().unwrap().len();
    }
    assert!(results > 100, "{results}");

    let region = "/runs/0/results/0/locations/0/physicalLocation";
    for (field, wrong) in [("region/startLine", json!(0)), ("artifactLocation/uri", json!("a b"))] {
        let mut log = log_of(&inputs[1]);
        *log.pointer_mut(&format!("{region}/{field}")).unwrap() = wrong;
        assert!(schemas.validate(&log, schema).is_err(), "{field}");
    }
}
