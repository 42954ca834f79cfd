// A VS Code of its own for each test: code-server on loopback, seen through Chromium.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, type Browser, type Frame, type KeyInput, type Page } from "puppeteer-core";

const CODE_SERVER = path.resolve("test/host/node_modules/code-server/out/node/entry.js");
const PATIENCE_MS = 90_000;

const QUIET_SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "editor.minimap.enabled": false,
  "editor.autoClosingBrackets": "never",
  "editor.quickSuggestions": { other: false },
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
};

export interface Setup {
  /** Under `project/` is the workspace, and under `extensions/` are other extensions. */
  files: Record<string, string>;
  /** The file that is open at the start. */
  open: string;
  /** The `PATH` that the extension sees. */
  searchPath: string;
  isTrusted: boolean;
}

type Attempt<T> = () => Promise<T | undefined>;

/** Tries until `attempt` gives something. */
export async function eventually<T>(what: string, attempt: Attempt<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline) {
    const result = await attempt();
    if (result !== undefined) {
      return result;
    }
    await sleep(200);
  }
  throw new Error(`Waited in vain for ${what}`);
}

async function addressOf(output: NodeJS.ReadableStream): Promise<string> {
  for await (const line of createInterface(output)) {
    const address = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (address !== undefined) {
      output.resume();
      return address;
    }
  }
  throw new Error("code-server ended before it listened");
}

function startChromium(profile: string): Promise<Browser> {
  const found = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" });
  return launch({
    executablePath: found.trim(),
    userDataDir: profile,
    pipe: true,
    timeout: PATIENCE_MS,
    defaultViewport: { width: 1500, height: 850 },
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      // Chromium's sandbox refuses to start as root.
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ],
  });
}

export class Editor {
  private readonly home = fs.mkdtempSync(path.join(tmpdir(), "cmltopo-"));
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;
  private opened: Page | undefined;
  private hasFailed = false;

  get page(): Page {
    if (!this.opened) {
      throw new Error("The editor has not started");
    }
    return this.opened;
  }

  write(name: string, text: string): void {
    const file = path.join(this.home, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }

  async start({ files, open, searchPath, isTrusted }: Setup): Promise<void> {
    this.write("data/User/settings.json", JSON.stringify(QUIET_SETTINGS));
    // VS Code takes its environment from a login shell.
    this.write(".profile", `export PATH='${searchPath}'\n`);
    for (const [name, text] of Object.entries(files)) {
      this.write(name, text);
    }
    const at = (name: string): string => path.join(this.home, name);
    // With no gallery, no telemetry and no check for updates, it asks no other host.
    const env = { HOME: this.home, PATH: searchPath, EXTENSIONS_GALLERY: "{}" };
    const common = [CODE_SERVER, "--user-data-dir", at("data")];
    common.push("--extensions-dir", at("extensions"));
    execFileSync(process.execPath, [...common, "--install-extension", "cmltopo.vsix"], { env });

    const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
    flags.push("--disable-telemetry", "--disable-update-check");
    flags.push(...(isTrusted ? ["--disable-workspace-trust"] : []));
    const server = spawn(process.execPath, [...common, ...flags], {
      env,
      stdio: ["ignore", "pipe", "ignore"],
      detached: true,
    });
    this.server = server;
    const url = new URL(await addressOf(server.stdout));
    const file = `vscode-remote://${url.host}${at(open)}`;
    url.searchParams.set("folder", at("project"));
    url.searchParams.set("payload", JSON.stringify([["openFile", file]]));
    this.browser = await startChromium(at("chromium"));
    this.opened = await this.browser.newPage();
    await this.page.goto(url.href, { timeout: PATIENCE_MS });
    await this.sees(".view-lines", /\w/);
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      // The extension host and cmltopo are in its process group.
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  async text(selector: string, frame: Frame = this.page.mainFrame()): Promise<string> {
    const texts = await frame.$$eval(selector, (all) =>
      all.map((each) => (each instanceof HTMLElement ? each.innerText : each.textContent)),
    );
    return texts.join("\n").replaceAll("\u00a0", " ");
  }

  /** Waits until the text of the elements with `selector` matches. */
  async sees(selector: string, wanted: RegExp, frame?: Frame): Promise<void> {
    // Each step builds on those before it, so after a failure there is nothing to wait for.
    if (this.hasFailed) {
      throw new Error("An earlier step has failed");
    }
    let last = "";
    try {
      await eventually(`${String(wanted)} in ${selector}`, async () => {
        last = await this.text(selector, frame);
        return wanted.test(last) ? true : undefined;
      });
    } catch (cause) {
      this.hasFailed = true;
      await this.screenshot("failure");
      throw new Error(`${selector} shows ${JSON.stringify(last)}`, { cause });
    }
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: `out/${name}.png` });
  }

  async press(modifier: KeyInput, key: KeyInput): Promise<void> {
    await this.page.keyboard.down(modifier);
    await this.page.keyboard.press(key);
    await this.page.keyboard.up(modifier);
  }

  /** Types into the command palette, and takes its first entry once that is `wanted`. */
  private async pick(input: string, wanted: RegExp): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.waitForSelector(".quick-input-widget input:focus", { timeout: PATIENCE_MS });
    await this.press("Control", "a");
    await this.page.keyboard.sendCharacter(input);
    await this.sees(".quick-input-list .monaco-list-row.focused", wanted);
    await this.page.keyboard.press("Enter");
  }

  async run(command: string): Promise<void> {
    await this.pick(`>${command}`, new RegExp(`^${command}`));
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.pick(`:${line}:${column}`, new RegExp(`line ${line} and`));
    await this.sees(".statusbar", new RegExp(`Ln ${line}, Col ${column}`));
  }
}
