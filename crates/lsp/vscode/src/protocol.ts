// What the server offers beyond the Language Server Protocol. See docs/editors.md.

import { NotificationType, RequestType, type TextDocumentIdentifier } from "vscode-languageclient";

export interface FileStatus {
  uri: string;
  /** The URI of the project's main file, or null if the file is analyzed alone. */
  project: string | null;
  /** What is wrong with the project or the settings. */
  problems: string[];
}

export const statusNotification = new NotificationType<{ files: FileStatus[] }>("cmltopo/status");

export interface Picture {
  title: string;
  html: string;
}

export const pictureRequest = new RequestType<
  { textDocument: TextDocumentIdentifier },
  Picture,
  void
>("cmltopo/picture");

/** The first three are Millet's names, so that both extensions serve the same files. */
const LANGUAGES = ["sml", "sml-nj-cm", "mlb", "anf", "mcml", "ca", "fib"];

export const documentSelector = LANGUAGES.flatMap((language) =>
  ["file", "untitled"].map((scheme) => ({ language, scheme })),
);
