// Starts and stops the language server, and says so when there is none.

import * as vscode from "vscode";
import { LanguageClient, State, type StaticFeature } from "vscode-languageclient/node";
import { findBinary, PATH_SETTING } from "./binary";
import { documentSelector, statusNotification } from "./protocol";
import type { StatusBar } from "./status";

const wantsStatus: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { cmltopoStatus: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function reportFailure(message: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(message, "Open Settings");
  if (choice !== undefined) {
    await vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
  }
}

export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops happen one after another. */
  private queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly status: StatusBar,
    private readonly log: vscode.OutputChannel,
  ) {}

  restart(): Promise<void> {
    this.queue = this.stop().then(() => this.start());
    return this.queue;
  }

  stop(): Promise<void> {
    this.queue = this.queue.then(async () => {
      const client = this.client;
      this.client = undefined;
      try {
        await client?.dispose();
      } catch (error) {
        this.log.appendLine(`The server did not stop in order: ${messageOf(error)}`);
      }
    });
    return this.queue;
  }

  async running(): Promise<LanguageClient> {
    await this.queue;
    if (!this.client?.isRunning()) {
      throw new Error('The server is not running. Try "cmltopo: Restart Server".');
    }
    return this.client;
  }

  private async start(): Promise<void> {
    try {
      const command = findBinary();
      this.log.appendLine(`Starting ${command}`);
      this.status.showFiles([]);
      const client = this.newClient(command);
      await client.start().catch((error: unknown) => {
        throw new Error(`${command} did not start as a language server: ${messageOf(error)}`);
      });
      this.client = client;
    } catch (error) {
      this.log.appendLine(messageOf(error));
      this.status.showFailure(messageOf(error));
      void reportFailure(messageOf(error));
    }
  }

  private newClient(command: string): LanguageClient {
    const client = new LanguageClient(
      "cmltopo",
      { command, args: ["lsp"] },
      {
        documentSelector,
        outputChannel: this.log,
        // Later changes arrive because the server registers for them.
        initializationOptions: () => vscode.workspace.getConfiguration().get("cmltopo"),
      },
    );
    client.registerFeature(wantsStatus);
    client.onNotification(statusNotification, ({ files }) => {
      this.status.showFiles(files);
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped && client === this.client) {
        this.status.showFailure("The server has stopped. Click to start it again.");
      }
    });
    return client;
  }
}
