// The project of the active file, in the status bar.

import * as path from "node:path";
import * as vscode from "vscode";
import { documentSelector, type FileStatus } from "./protocol";

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("project");
  private readonly listeners: vscode.Disposable[];
  private files: FileStatus[] = [];
  /** Why there is no server. */
  private failure: string | undefined;

  constructor() {
    this.item.name = "cmltopo";
    // A change of the file's language counts as opening it.
    const { window, workspace } = vscode;
    const events = [window.onDidChangeActiveTextEditor, workspace.onDidOpenTextDocument];
    this.listeners = events.map((event) =>
      event(() => {
        this.draw();
      }),
    );
  }

  showFiles(files: FileStatus[]): void {
    this.files = files;
    this.failure = undefined;
    this.draw();
  }

  showFailure(failure: string): void {
    this.failure = failure;
    this.draw();
  }

  dispose(): void {
    vscode.Disposable.from(this.item, ...this.listeners).dispose();
  }

  private draw(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || vscode.languages.match(documentSelector, document) === 0) {
      this.item.hide();
      return;
    }
    const uri = document.uri.toString();
    const file = this.files.find((each) => vscode.Uri.parse(each.uri).toString() === uri);
    if (this.failure !== undefined) {
      this.set("$(error) cmltopo: not running", this.failure, "cmltopo.restartServer");
    } else if (file) {
      this.drawFile(file);
    } else {
      this.set("cmltopo", "The file has not been analyzed yet.", "cmltopo.showLog");
    }
  }

  private drawFile({ project, problems }: FileStatus): void {
    const main = project === null ? undefined : vscode.Uri.parse(project);
    // In this text, `$(` would start an icon.
    const name = main ? path.posix.basename(main.path).replaceAll("$(", "\\$(") : "this file alone";
    if (problems.length > 0) {
      const command = "workbench.actions.view.problems";
      this.set(`$(warning) cmltopo: ${name}`, problems.join("\n"), command);
      return;
    }
    const how = main ? `as part of ${vscode.workspace.asRelativePath(main)}` : "alone";
    const tooltip = `This file is analyzed ${how}. Click to see the picture.`;
    this.set(`cmltopo: ${name}`, tooltip, "cmltopo.showPicture");
  }

  private set(text: string, tooltip: string, command: string): void {
    Object.assign(this.item, { text, tooltip, command });
    this.item.show();
  }
}
