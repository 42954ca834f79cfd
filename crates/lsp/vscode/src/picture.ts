// The page of `cmltopo graph --format html`, in a tab of the editor.

import { createHash } from "node:crypto";
import * as vscode from "vscode";
import { documentSelector, pictureRequest, type Picture } from "./protocol";
import { messageOf, type Server } from "./server";

const OPTIONS = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };

/** VS Code adds styles in the colors of its theme, which may not be legible on the page's own. */
const UNSTYLE = `<script>document.getElementById("_defaultStyles")?.remove()</script>`;

/** Lets the page run the scripts that it has now and no others, and load nothing. */
function confined(html: string): string {
  // A browser hashes a script after it has changed the line ends in this way.
  const page = html.replace(/\r\n?/g, "\n") + UNSTYLE;
  const scripts = [...page.matchAll(/<script[^>]*>(.*?)<\/script>/gs)];
  const hashes = scripts.map(
    ([, script = ""]) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`,
  );
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src ${hashes.join(" ")}`;
  const meta = `<meta http-equiv="Content-Security-Policy" content="${policy}">`;
  return page.replace(/<meta|<title|<script/, (first) => meta + first);
}

export class PicturePanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  /** The file whose project was drawn last. */
  private source: vscode.TextDocument | undefined;

  constructor(private readonly server: Server) {}

  /** Draws the project of the active file, or draws the panel again if that is active. */
  async show(): Promise<void> {
    const document = this.panel?.active ? this.source : vscode.window.activeTextEditor?.document;
    if (!document || vscode.languages.match(documentSelector, document) === 0) {
      void vscode.window.showErrorMessage("Open a file of the program to see its picture.");
      return;
    }
    try {
      const picture = await this.draw(document);
      if (picture) {
        this.source = document;
        this.reveal(picture);
      }
    } catch (error) {
      void vscode.window.showErrorMessage(`There is no picture. ${messageOf(error)}`);
    }
  }

  dispose(): void {
    this.panel?.dispose();
  }

  /** Gives nothing if the user cancels. */
  private async draw(document: vscode.TextDocument): Promise<Picture | undefined> {
    const client = await this.server.running();
    const params = { textDocument: { uri: document.uri.toString() } };
    const location = vscode.ProgressLocation.Notification;
    const progress = { location, title: "Drawing the picture", cancellable: true };
    return vscode.window.withProgress(progress, async (_, token) => {
      try {
        return await client.sendRequest(pictureRequest, params, token);
      } catch (error) {
        if (token.isCancellationRequested) {
          return undefined;
        }
        throw error;
      }
    });
  }

  private reveal({ title, html }: Picture): void {
    if (!this.panel) {
      const column = vscode.ViewColumn.Active;
      this.panel = vscode.window.createWebviewPanel("cmltopo.picture", title, column, OPTIONS);
      this.panel.onDidDispose(() => (this.panel = undefined));
    }
    this.panel.title = `Picture of ${title}`;
    this.panel.webview.html = confined(html);
    this.panel.reveal();
  }
}
