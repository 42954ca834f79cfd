// Finds the cmltopo program.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export const PATH_SETTING = "cmltopo.server.path";

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

function firstProgram(files: string[]): string | undefined {
  const suffixes = process.platform === "win32" ? [".exe", ""] : [""];
  return files.flatMap((file) => suffixes.map((suffix) => file + suffix)).find(isProgram);
}

/** A relative folder on the `PATH` is left out, since it would lead into the workspace. */
function installed(name: string): string | undefined {
  const cargo = path.join(process.env.CARGO_HOME ?? path.join(homedir(), ".cargo"), "bin");
  const folders = [...(process.env.PATH ?? "").split(path.delimiter), cargo];
  const absolute = folders.filter((folder) => path.isAbsolute(folder));
  return firstProgram(absolute.map((folder) => path.join(folder, name)));
}

function resolved(setting: string): string {
  if (/^~[/\\]/.test(setting)) {
    return path.join(homedir(), setting.slice(2));
  }
  if (path.isAbsolute(setting)) {
    return setting;
  }
  const folder = vscode.workspace.workspaceFolders?.[0];
  if (!folder || !vscode.workspace.isTrusted) {
    throw new Error(`The setting ${PATH_SETTING} can be relative only in a trusted workspace.`);
  }
  return path.resolve(folder.uri.fsPath, setting);
}

/** Returns an absolute path, or throws an error that tells the user what to do. */
export function findBinary(): string {
  // In an untrusted workspace, VS Code leaves the workspace's value out of this.
  const given = vscode.workspace.getConfiguration().get<string>(PATH_SETTING, "");
  const setting = given || "cmltopo";
  const isBareName = path.basename(setting) === setting;
  const found = isBareName ? installed(setting) : firstProgram([resolved(setting)]);
  if (found === undefined) {
    const where = isBareName ? `${setting} on the PATH` : `at ${resolved(setting)}`;
    const cure = `Install cmltopo with cargo, or give its place in the setting ${PATH_SETTING}.`;
    throw new Error(`There is no program ${where}. ${cure}`);
  }
  return found;
}
