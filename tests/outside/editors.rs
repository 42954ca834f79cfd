//! Real editors, set up with the very lines that the manual gives.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::root;

fn from_manual(language: &str) -> String {
    let manual = std::fs::read_to_string(root().join("docs/editors.md")).unwrap();
    manual
        .split(&format!("```{language}\n"))
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap()
        .to_owned()
}

/// Runs the editor in a small project, and returns what it wrote to `report`.
fn report(script: (&str, String), command: &[&str]) -> String {
    let folder = tempfile::Builder::new().prefix("my café ").tempdir().unwrap();
    let files = [
        ("sources.cm", "Group is $cml/cml.cm server.sml main.sml"),
        (
            "server.sml",
            "structure Server = struct\n(* 😀 *) val requests : int CML.chan = CML.channel ()\nval _ = CML.spawn (fn () => while true do ignore (CML.recv requests))\nend\n",
        ),
        ("main.sml", "structure Main = struct val _ = CML.send (Server.requests, 1) end\n"),
        (script.0, &script.1),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let binaries = Path::new(env!("CARGO_BIN_EXE_cmltopo")).parent().unwrap();
    let mut editor = Command::new("timeout");
    editor.arg("60").args(command).current_dir(folder.path()).stdin(Stdio::null());
    editor
        .env("HOME", folder.path())
        .env("LC_ALL", "C.UTF-8")
        .env("PATH", format!("{}:{}", binaries.display(), env!("PATH")));
    let output = editor.output().unwrap();
    std::fs::read_to_string(folder.path().join("report")).unwrap_or_else(|_| panic!("{output:?}"))
}

#[test]
fn neovim_hovers_jumps_and_shows_errors() {
    let steps = r#"
        local lines = {}
        local function ask(method, line, column)
          vim.api.nvim_win_set_cursor(0, { line, column })
          local _, answer = next(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(), 20000))
          return answer.result
        end
        local function hover() table.insert(lines, ask("textDocument/hover", 2, 16).contents.value:match("[^:]*")) end
        local _, failure = pcall(function()
          vim.cmd("edit server.sml")
          vim.wait(20000, function() return #vim.lsp.get_active_clients() == 1 end)
          hover()
          table.insert(lines, ask("textDocument/implementation", 3, 52)[1].uri:match("[^/]*$"))
          vim.api.nvim_buf_set_lines(0, 3, 3, false, { "val _ = CML.spawn (fn () => CML.send (requests, 2))" })
          hover()
          vim.api.nvim_buf_set_lines(0, 3, 3, false, { "val (" })
          vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end)
          table.insert(lines, vim.diagnostic.get(0)[1].code)
          hover()
        end)
        vim.fn.writefile(vim.list_extend(lines, { failure }), "report")
        vim.cmd("qall!")
    "#;
    let report = report(
        ("steps.lua", from_manual("lua") + steps),
        &["nvim", "--headless", "-u", "NONE", "-n", "-c", "luafile steps.lua"],
    );
    assert_eq!(
        report,
        "**requests** is **one-shot**\nmain.sml\n**requests** is **fan-in**\nsyntax\n**Not proved\n"
    );
}

#[test]
fn eglot_hovers_before_and_after_an_edit() {
    let steps = r#"
        (package-initialize)
        (require 'eglot)
        (define-derived-mode sml-mode prog-mode "SML")
        (find-file "server.sml")
        (sml-mode)
        (setq eglot-sync-connect t)
        (apply #'eglot--connect (eglot--guess-contact))
        (defun hover ()
          (goto-char (point-min))
          (search-forward "val req")
          (let ((answer (jsonrpc-request (eglot-current-server) :textDocument/hover (eglot--TextDocumentPositionParams))))
            (concat (car (split-string (plist-get (plist-get answer :contents) :value) ":")) "\n")))
        (let ((before (hover)))
          (forward-line)
          (insert "val _ = CML.spawn (fn () => CML.send (requests, 2))\n")
          (eglot--signal-textDocument/didChange)
          (write-region (string-replace "*" "" (concat before (hover))) nil "report"))
    "#;
    let report = report(
        ("steps.el", from_manual("elisp") + steps),
        &["emacs", "--batch", "--load", "steps.el"],
    );
    assert_eq!(report, "requests is one-shot\nrequests is fan-in\n");
}

/// The steps are in `crates/lsp/vscode/test`.
#[test]
fn vscode_works_with_the_packaged_extension() {
    let folder = root().join("crates/lsp/vscode");
    for needed in ["cmltopo.vsix", "test/host/node_modules/.installed"] {
        assert!(folder.join(needed).exists(), "there is no {needed}; run .ci/vscode first");
    }
    let output = Command::new("npm")
        .args(["--silent", "test"])
        .env("CMLTOPO", env!("CARGO_BIN_EXE_cmltopo"))
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && report.contains("\n# skipped 0\n"), "{report}");
}
