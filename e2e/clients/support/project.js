// Throwaway projects in which the clients' own command-line tools run.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const inRepo = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
export const packages = inRepo("e2e/clients/node_modules");

const projects = mkdtempSync(join(tmpdir(), "billinggraph-"));
process.once("exit", () => rmSync(projects, { recursive: true }));

/** Runs a program, and fails with its output if it does. */
export function run(program, args, options) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: "utf8", ...options });
  assert.equal(status, 0, `${program} failed: ${error ?? stdout + stderr}`);
}

/** Makes a folder that holds these files and can import the installed packages. Objects become JSON. */
export function project(files = {}) {
  const dir = mkdtempSync(join(projects, "project-"));
  symlinkSync(packages, join(dir, "node_modules"));
  const path = (name) => join(dir, name);
  for (const [name, content] of Object.entries({ "package.json": { type: "module" }, ...files })) {
    writeFileSync(path(name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return {
    path,
    readJSON: (name) => JSON.parse(readFileSync(path(name), "utf8")),
    import: (name) => import(pathToFileURL(path(name))),
    run: (tool, ...args) => run(join(packages, ".bin", tool), args, { cwd: dir }),
  };
}

/** Imports the documented code block that holds this text, with these files beside it. */
export const recipe = (text, files) => project({ "recipe.js": documented(text), ...files }).import("recipe.js");

/** Returns the code block of a page in docs/ that holds this text, so that what is documented is what is tested. */
export function documented(text, page = "clients.md") {
  const blocks = readFileSync(inRepo(`docs/${page}`), "utf8").matchAll(/^```\w+\n(.*?)^```$/gms);
  const block = [...blocks].find(([, code]) => code.includes(text));
  assert.ok(block, `docs/${page} has no code block with ${text}`);
  return block[1];
}
