//! The folders that the modules lie in. They give order to a large overview.

use std::collections::BTreeMap;

use super::names::Module;

pub struct Folder {
    /// Its path from the innermost folder that has all modules.
    pub name: String,
    /// Ranks of modules, in the order of their names.
    pub modules: Vec<usize>,
}

/// The folders on the way to a file, without `.` and as few `..` as may be.
fn steps(file: &str) -> Vec<&str> {
    let mut steps: Vec<&str> = Vec::new();
    for step in file.split(['/', '\\']).filter(|step| !["", "."].contains(step)) {
        if step == ".." && steps.last().is_some_and(|last| *last != "..") {
            steps.pop();
        } else {
            steps.push(step);
        }
    }
    steps.pop();
    steps
}

pub fn folders(modules: &[Module]) -> Vec<Folder> {
    let mut by_path: BTreeMap<Vec<&str>, Vec<usize>> = BTreeMap::new();
    for (rank, module) in modules.iter().enumerate() {
        by_path.entry(steps(&module.file)).or_default().push(rank);
    }
    // The paths are sorted, so the first and the last have the least in common.
    let (first, last) = (by_path.keys().next(), by_path.keys().next_back());
    let pairs = first.into_iter().flatten().zip(last.into_iter().flatten());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let folder = |(path, mut ranks): (Vec<&str>, Vec<usize>)| {
        ranks.sort_by_key(|&rank| &modules[rank].name);
        let name = if path.len() == shared { ".".to_owned() } else { path[shared..].join("/") };
        Folder { name, modules: ranks }
    };
    by_path.into_iter().map(folder).collect()
}
