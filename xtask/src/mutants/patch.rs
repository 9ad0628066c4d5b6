//! `--patches`: bugs that somebody wrote, judged in place of the mutants.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::ledger::{Ledger, Outcome};
use super::stage::{OF_PATCHES, Stage};
use super::workshop::Variant;
use crate::shell::{Run, command};

/// A file in the format of `git diff`, with paths from the root of the workspace.
pub struct Patch {
    name: String,
    pub path: PathBuf,
}

/// The folder's `*.patch` and `*.diff` files, by name.
pub fn list(folder: &Path) -> Result<Vec<Patch>> {
    let refusal = || format!("cannot read the folder {}", folder.display());
    let mut patches = Vec::new();
    for entry in fs::read_dir(folder).with_context(refusal)? {
        let path = std::path::absolute(entry.with_context(refusal)?.path())?;
        if path
            .extension()
            .is_some_and(|e| e == "patch" || e == "diff")
        {
            let name = path.file_name().unwrap_or_default().display().to_string();
            patches.push(Patch { name, path });
        }
    }
    let folder = folder.display();
    ensure!(!patches.is_empty(), "{folder} has no .patch or .diff file");
    patches.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(patches)
}

impl Variant for Patch {
    fn name(&self) -> &str {
        &self.name
    }

    fn make(&self, tree: &Path) -> Result<()> {
        let git = |option: &str| {
            let mut git = command("git");
            // Inside the checkout's repository, git would skip every file and report success.
            git.env("GIT_CEILING_DIRECTORIES", tree.parent().unwrap_or(tree));
            git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
            git.current_dir(tree)
                .args(["apply", option])
                .arg(&self.path);
            git.read()
        };
        for line in git("--numstat")?.lines() {
            let file = line.rsplit('\t').next().unwrap_or_default();
            ensure!(
                file.starts_with("firmware/"),
                "it changes {file}, which is not under firmware/"
            );
        }
        // The lines round a change may have moved on since the patch was written.
        git("-C1").map(drop)
    }

    fn stages(&self) -> Vec<Stage> {
        OF_PATCHES.into()
    }
}

/// Prints each patch's result, and how many each run caught. It is an error if a patch has none.
pub fn report(patches: &[Patch], ledger: &Ledger) -> Result<()> {
    let (mut runs, mut open) = (Vec::new(), Vec::new());
    for Patch { name, .. } in patches {
        match ledger.outcome(name) {
            None => open.push(format!("no result: {name}")),
            Some(Outcome::Unviable) => open.push(format!("does not compile: {name}")),
            Some(outcome) => {
                println!("{name}: {outcome}");
                if let Outcome::Caught(catch) = outcome {
                    runs.push(&catch.run);
                }
            }
        }
    }
    let (mut caught, all) = (0, patches.len());
    for stage in OF_PATCHES.map(|stage| stage.to_string()) {
        let more = runs.iter().filter(|run| ***run == stage).count();
        caught += more;
        println!("`{stage}` caught {more}, which makes {caught} of {all}");
    }
    println!("{} survived", all - caught - open.len());
    ensure!(open.is_empty(), open.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a tree's one file holds after a patch of `file`. The tree is inside a repository.
    fn patched(file: &str, old: &str) -> Result<String> {
        let folder = tempfile::tempdir()?;
        command("git").arg("init").arg(folder.path()).read()?;
        let tree = folder.path().canonicalize()?.join("tree");
        fs::create_dir_all(tree.join("firmware"))?;
        fs::write(tree.join("firmware/a.rs"), "moved\none\ntwo\nthree\n")?;
        let header = format!("diff --git a/{file} b/{file}\n--- a/{file}\n+++ b/{file}\n");
        let hunk = format!("@@ -5,4 +5,4 @@\n gone\n one\n-{old}\n+2\n three\n");
        fs::write(folder.path().join("bug.patch"), header + &hunk)?;
        list(folder.path())?[0].make(&tree)?;
        Ok(fs::read_to_string(tree.join("firmware/a.rs"))?)
    }

    #[test]
    fn a_patch_changes_the_firmware_or_is_refused() {
        let changed = patched("firmware/a.rs", "two").unwrap();
        assert_eq!(changed, "moved\none\n2\nthree\n");
        let refusal = |file, old| patched(file, old).unwrap_err().to_string();
        assert!(refusal("firmware/a.rs", "other").contains("firmware/a.rs"));
        assert!(refusal("cases/a.yaml", "two").contains("not under firmware/"));
    }
}
