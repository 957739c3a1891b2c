import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { codegen } from "@graphql-codegen/core";
import * as typescript from "@graphql-codegen/typescript";
import * as operations from "@graphql-codegen/typescript-operations";
import { parse } from "graphql";
import { documented, inRepo, project } from "./support/project.js";
import { sdl } from "./support/server.js";

test("generated types compile under the documented scalar mapping", async () => {
  const example = inRepo("examples/my-billing/src/queries.ts");
  const queries = [...readFileSync(example, "utf8").matchAll(/gql`(.*?)`/gs)].map(([, query]) => query.replaceAll(/\$\{\w+\}/g, ""));
  const generated = await codegen({
    filename: "generated.ts",
    schema: parse(sdl),
    documents: [...queries, documented("... @defer")].map((query) => ({ document: parse(query) })),
    config: JSON.parse(documented("strictScalars")),
    plugins: [{ typescript: {} }, { operations: { avoidOptionals: { field: true } } }],
    pluginMap: { typescript, operations },
  });
  assert.doesNotMatch(generated, /: any\b/);

  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, target: "es2023", module: "preserve", paths: { example: [example] } };
  project({
    "generated.ts": generated,
    "usage.ts": readFileSync(new URL("fixtures/usage.ts", import.meta.url), "utf8"),
    "tsconfig.json": { compilerOptions, files: ["usage.ts"] },
  }).run("tsc");
});
