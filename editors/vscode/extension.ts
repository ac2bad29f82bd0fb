/** Starts `subsolve lsp`, and starts it again when a setting changes. */

import { type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

async function start(): Promise<void> {
  await deactivate();
  const settings = workspace.getConfiguration("subsolve");
  const command = settings.get("path", "subsolve");
  // VS Code takes `.pl` for Perl, so files go by their names. The server passes over what is Perl indeed.
  const documentSelector = [
    { scheme: "file", pattern: settings.get("files", "") },
    ...["subsolve", "ocaml", "prolog"].map((language) => ({ scheme: "untitled", language })),
  ];
  client = new LanguageClient("subsolve", { command, args: ["lsp"] }, { documentSelector });
  await client.start().catch(() => window.showErrorMessage(`Cannot run "${command} lsp". Install subsolve, or set subsolve.path.`));
}

export async function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("subsolve") && start()));
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.needsStop()) {
    await client.stop();
  }
}
