// The packaged extension, as a user meets it. CMLTOPO names the program under test.

import assert from "node:assert/strict";
import * as path from "node:path";
import { after, before, describe, it } from "node:test";
import { Editor, eventually } from "./editor";

const BINARY = process.env.CMLTOPO ?? assert.fail("CMLTOPO must name the cmltopo program");
const SYSTEM_PATH = "/usr/bin:/bin";
const STATUS = "[id='cmltopo.cmltopo.project']";
const TEXT = ".view-lines";

const SERVER = `structure Server = struct
  val requests : int CML.chan = CML.channel ()
  val spare : int CML.chan = CML.channel ()
  fun serve () : unit = (CML.recv requests; serve ())
  val _ = CML.spawn serve
end
`;
const SOURCES = "Group is $cml/cml.cm server.sml main.sml\n";
const PROJECT = {
  "project/server.sml": SERVER,
  "project/main.sml": "structure Main = struct val _ = CML.send (Server.requests, 1) end\n",
  "project/sources.cm": SOURCES,
};

/** Claims Standard ML as Millet does, and answers every hover. */
const NEIGHBOUR = {
  "extensions/test.neighbour-1.0.0/package.json": JSON.stringify({
    name: "neighbour",
    publisher: "test",
    version: "1.0.0",
    engines: { vscode: "^1.82.0" },
    main: "main.js",
    activationEvents: ["onLanguage:sml"],
    contributes: { languages: [{ id: "sml", extensions: [".sml"], aliases: ["Standard ML"] }] },
  }),
  "extensions/test.neighbour-1.0.0/main.js": `exports.activate = () => require("vscode").languages
    .registerHoverProvider("sml", { provideHover: () => ({ contents: ["from the neighbour"] }) });`,
};

async function hoverOnRequests(editor: Editor): Promise<void> {
  await editor.goTo(2, 9);
  await editor.run("Show or Focus Hover");
  await editor.sees(".monaco-hover", /requests is one-shot.*main\.sml:1.*As part of sources\.cm/s);
}

void describe("with cmltopo on the PATH and no other extension", () => {
  const editor = new Editor();
  const searchPath = `${path.dirname(BINARY)}:${SYSTEM_PATH}`;
  const setup = { files: PROJECT, open: "project/server.sml", searchPath, isTrusted: true };
  before(() => editor.start(setup));
  after(() => editor.stop());

  void it("names the project in the status bar", async () => {
    await editor.sees(STATUS, /cmltopo: sources\.cm/);
  });

  void it("shows the kind behind a creation", async () => {
    await editor.sees(TEXT, /val requests : int CML\.chan = CML\.channel \(\)\s*one-shot/);
  });

  void it("explains a channel in a hover", async () => {
    await hoverOnRequests(editor);
    await editor.screenshot("hover");
    await editor.page.keyboard.press("Escape");
  });

  void it("shows a warning, and allows it with a quick fix", async () => {
    await editor.run("View: Toggle Problems");
    await editor.sees(".markers-panel", /`spare`.*unused-channel/s);
    await editor.goTo(3, 32);
    await editor.press("Control", ".");
    await editor.sees(".action-widget .focused", /Allow `unused-channel` on line 3/);
    await editor.screenshot("warning");
    await editor.page.keyboard.press("Enter");
    await editor.sees(TEXT, /\(\* cmltopo: allow unused-channel \*\)/);
    await editor.sees(".markers-panel", /No problems/);
  });

  void it("passes a change of settings to the running server", async () => {
    editor.write("project/.vscode/settings.json", `{ "cmltopo.library": true }`);
    await editor.sees(TEXT, /val requests : int CML\.chan = CML\.channel \(\)\s*many-to-many/);
    editor.write("project/.vscode/settings.json", "{}");
    await editor.sees(TEXT, /val requests : int CML\.chan = CML\.channel \(\)\s*one-shot/);
  });

  void it("says where the project is broken", async () => {
    editor.write("project/sources.cm", SOURCES.replace("is", ""));
    await editor.sees(".markers-panel", /this file cannot be analyzed: sources\.cm:1:/);
    await editor.sees(`${STATUS}:has(.codicon-warning)`, /sources\.cm/);
    await editor.screenshot("broken");
    editor.write("project/sources.cm", SOURCES);
    await editor.sees(".markers-panel", /No problems/);
  });

  void it("draws the picture of the unsaved text, and runs only the page's scripts", async () => {
    await editor.run("View: Toggle Panel Visibility");
    await editor.goTo(3, 7);
    await editor.page.keyboard.type("unsaved_");
    await editor.run("cmltopo: Show Picture");
    const frame = await eventually("the picture", async () => {
      for (const each of editor.page.frames()) {
        // VS Code replaces a panel's frame while it loads.
        if ((await editor.text("svg#picture", each).catch(() => "")) !== "") {
          return each;
        }
      }
      return undefined;
    });
    await editor.sees("svg#picture", /unsaved_spare/, frame);
    await frame.locator("svg#picture .channel ::-p-text(requests)").click();
    await editor.sees("#details", /at most one send is ever offered/i, frame);
    await editor.screenshot("picture");
    const hasRun = await frame.evaluate(() => {
      const script = document.createElement("script");
      script.textContent = "document.title = 'added later'";
      document.body.append(script);
      return document.title === "added later";
    });
    assert.equal(hasRun, false);
  });
});

void describe("beside another extension, in an untrusted workspace that names the program", () => {
  const editor = new Editor();
  const settings = JSON.stringify({ "cmltopo.server.path": BINARY });
  const files = { ...PROJECT, ...NEIGHBOUR, "project/.vscode/settings.json": settings };
  const setup = { files, open: "project/server.sml", searchPath: SYSTEM_PATH, isTrusted: false };
  before(() => editor.start(setup));
  after(() => editor.stop());

  void it("ignores the workspace's program, and says that there is none", async () => {
    await editor.sees(".notifications-toasts", /There is no program cmltopo on the PATH\. Install/);
    await editor.sees(STATUS, /cmltopo: not running/);
    await editor.screenshot("missing");
  });

  void it("starts that program once the workspace is trusted", async () => {
    await editor.run("Workspaces: Manage Workspace Trust");
    await editor.page.locator(".workspace-trust-buttons .monaco-button").click();
    await editor.sees(".workspace-trust-title", /You trust this folder/);
    await editor.page.locator(".tab[data-resource-name='server.sml']").click();
    await editor.sees(STATUS, /cmltopo: sources\.cm/);
  });

  void it("shares a hover with the other extension", async () => {
    await hoverOnRequests(editor);
    await editor.sees(".monaco-hover", /from the neighbour/);
  });
});
