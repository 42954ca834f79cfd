import * as vscode from "vscode";
import { PATH_SETTING } from "./binary";
import { PicturePanel } from "./picture";
import { Server } from "./server";
import { StatusBar } from "./status";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("cmltopo");
  const status = new StatusBar();
  const server = new Server(status, log);
  const picture = new PicturePanel(server);
  context.subscriptions.push(
    log,
    status,
    picture,
    vscode.commands.registerCommand("cmltopo.showPicture", () => picture.show()),
    vscode.commands.registerCommand("cmltopo.restartServer", () => server.restart()),
    vscode.commands.registerCommand("cmltopo.showLog", () => {
      log.show();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration(PATH_SETTING)) {
        await server.restart();
      }
    }),
  );
  running = server;
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
