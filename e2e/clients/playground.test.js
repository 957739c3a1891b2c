import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { buildSchema, parse, TypeInfo, visit, visitWithTypeInfo } from "graphql";
import { assertFitsWidth, newPage, phone, screenshot } from "./support/browser.js";
import { inRepo, packages } from "./support/project.js";
import { authorization, sdl, startServer, token, tokenFor } from "./support/server.js";

const origin = await startServer({ settings: { MUTATIONS: "true" } });

/** Plays the CDN with the installed packages, so that the browser checks the page's hashes against them. */
function cdn(alter = (_, body) => body) {
  return (route) => {
    const [, name, version, file] = route.request().url().match(/^https:\/\/cdn\.jsdelivr\.net\/npm\/(.+)@(.+?)\/(.+)$/);
    assert.equal(version, JSON.parse(readFileSync(join(packages, name, "package.json"))).version);
    return route.fulfill({
      body: alter(file, readFileSync(join(packages, name, file))),
      contentType: file.endsWith(".css") ? "text/css" : "text/javascript",
      headers: { "access-control-allow-origin": "*" },
    });
  };
}

async function assertTokenIsNotKept(page) {
  assert.ok(!(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie, location.href]))).includes(token));
  await page.reload();
  assert.equal(await page.getByLabel("Authorization").inputValue(), "");
}

async function runInConsole(page) {
  await page.getByRole("button", { name: "Run" }).click();
  await page.getByRole("status").getByText(/HTTP|Not sent/).waitFor();
  return page.getByLabel("Result").textContent();
}

async function runInGraphiQL(page, tab, expected) {
  const result = page.getByRole("region", { name: "Result Window" });
  await page.getByRole("tab", { name: tab }).click();
  await page.getByRole("region", { name: "Query Editor" }).getByText(`query ${tab}`).waitFor();
  // GraphiQL may run the previous tab's operation for a moment after it has shown the new one.
  for (let tries = 1; !(await result.getByText(expected).first().isVisible()); tries++) {
    assert.ok(tries <= 30, await result.innerText());
    await page.keyboard.press("Escape");
    await page.getByRole("button", { name: /Execute query/ }).click();
    await result.getByText(expected).first().waitFor({ timeout: 1000 }).catch(() => {});
  }
}

/** Opens the built-in console with the demo customer's token. */
async function openConsole(t, options) {
  const { page } = await newPage(t, options);
  await page.goto(origin);
  await page.getByLabel("Authorization").fill(token);
  return page;
}

test("GraphiQL loads under the hashes and the policy, and runs an example", async (t) => {
  const { page, problems } = await newPage(t, { elsewhere: cdn() });
  await page.goto(origin);
  const result = page.getByRole("region", { name: "Result Window" });
  await result.getByText("UNAUTHENTICATED").waitFor();
  assert.deepEqual(await page.getByRole("tab").allInnerTexts(), ["MyBilling", "Commitment", "Subscriptions", "Paging", "NextCharge", "Cancel", "Resume", "Invoices", "FailedPayment"]);

  await page.getByLabel("Authorization").fill(authorization);
  await runInGraphiQL(page, "Commitment", "Platform usage minimum");
  await screenshot(page, "playground-graphiql");

  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.getByRole("link", { name: "CommitmentBalance", exact: true }).waitFor();
  assert.deepEqual(problems.filter((problem) => !problem.includes("401")), []);

  // The policy blocks the inline style with which a dialog locks scrolling. This page never scrolls.
  await page.getByRole("button", { name: "Open settings dialog" }).click();
  await page.getByRole("dialog").getByText("Clear storage").waitFor();
  await assertTokenIsNotKept(page);
});

test("with no CDN, the built-in console runs every example", async (t) => {
  const { page } = await newPage(t);
  await page.goto(origin);
  assert.match(await runInConsole(page), /UNAUTHENTICATED/);

  const expected = {
    "Failed payment": /insufficient funds/,
    "Next charge": /"last4": "\d{4}"/,
    Cancel: /"cancelAtPeriodEnd": true/,
    Resume: /"cancelAtPeriodEnd": false/,
    Invoices: /COMMITMENT_TRUE_UP/,
    Paging: /CMT-1002/,
    Subscriptions: /Dispatch Console/,
    Commitment: /"totals": \{\s+"totalSpend": \{.*"12000.00"/s,
    "My billing": /Larkspur Freight/,
  };
  assert.equal(await page.getByRole("navigation").getByRole("button").count(), Object.keys(expected).length);
  for (const [name, pattern] of Object.entries(expected)) {
    await page.getByLabel("Authorization").fill(name === "Failed payment" ? tokenFor("--staff") : token);
    await page.getByRole("button", { name }).click();
    const result = await runInConsole(page);
    assert.match(result, pattern);
    assert.equal(JSON.parse(result).errors, undefined);
  }
  await screenshot(page, "playground-console");

  const link = await page.getByRole("link", { name: "Schema" }).evaluate((a) => a.href);
  assert.equal(await (await fetch(link)).text(), sdl);
  await assertTokenIsNotKept(page);
});

for (const path of ["/billing", "/billing/"]) {
  test(`behind a proxy at ${path}, it stays under that path`, async (t) => {
    const { page } = await newPage(t);
    await page.route(`${origin}/**`, async (route) => {
      const [, rest] = new URL(route.request().url()).pathname.match(/^\/billing\/?(.*)$/) ?? [];
      await (rest === undefined ? route.abort() : route.fulfill({ response: await route.fetch({ url: `${origin}/${rest}` }) }));
    });
    await page.goto(origin + path);
    await page.getByLabel("Authorization").fill(token);
    assert.match(await runInConsole(page), /Larkspur Freight/);
    assert.equal(await page.getByRole("link", { name: "Schema" }).evaluate((a) => a.href), `${origin}/billing/schema.graphql`);
  });
}

test("the built-in console takes variables, on a phone too", async (t) => {
  const { page } = await newPage(t, { viewport: phone });
  await page.goto(origin);
  await page.getByLabel("Authorization").fill(authorization);
  await page.getByRole("button", { name: "Commitment" }).click();
  await page.getByLabel("Variables").fill("{key");
  assert.match(await runInConsole(page), /The variables are not JSON/);
  await page.getByLabel("Variables").fill('{"key": "CMT-1003"}');
  assert.match(await runInConsole(page), /Frankfurt data transfer cap/);
  await assertFitsWidth(page);
  await screenshot(page, "playground-console-phone");
});

test("the page says that auth is off, and only if it is", async (t) => {
  const page = await openConsole(t);
  assert.equal(await page.getByText("Auth is off").count(), 0);
  await page.goto(await startServer({ settings: { AUTH_JWT_SECRET: "", AUTH_DISABLED: "true" } }));
  assert.match(await page.getByRole("note").innerText(), /Auth is off.*everyone's records.*restart the server/s);
});

test("GraphiQL clears the results of every tab when the token changes", async (t) => {
  const { page } = await newPage(t, { elsewhere: cdn() });
  await page.goto(origin);
  const result = page.getByRole("region", { name: "Result Window" });
  await page.getByLabel("Authorization").fill(token);
  await runInGraphiQL(page, "Commitment", "Platform usage minimum");
  await runInGraphiQL(page, "MyBilling", "A-1001");

  await page.getByLabel("Authorization").fill(tokenFor("--account", "A-2002"));
  await result.getByText("A-1001").waitFor({ state: "detached" });
  await page.getByRole("tab", { name: "Commitment" }).click();
  await page.getByRole("region", { name: "Query Editor" }).getByText("query Commitment").waitFor();
  assert.doesNotMatch(await result.innerText(), /Platform usage minimum/);
  await runInGraphiQL(page, "MyBilling", "A-2002");
});

test("the built-in console clears its result when the token is changed or cleared", async (t) => {
  const page = await openConsole(t);
  for (const next of [authorization, ""]) {
    assert.match(await runInConsole(page), /Larkspur Freight/);
    await page.getByLabel("Authorization").fill(next);
    assert.equal(await page.getByLabel("Result").textContent(), "");
  }
});

test("a token may be pasted with its scheme, or with its whole header", async (t) => {
  const page = await openConsole(t);
  const header = `Authorization: ${authorization}`;
  for (const pasted of [` bearer  ${token} `, header, header.replace("Authorization: ", "authorization:"), `-H '${header}'`, JSON.stringify({ authorization })]) {
    await page.getByLabel("Authorization").fill(pasted);
    assert.match(await runInConsole(page), /Larkspur Freight/, pasted);
  }
});

test("the built-in console keeps its drafts over a reload, and no result", async (t) => {
  const page = await openConsole(t);
  const [query, variables] = [page.getByLabel("Query"), page.getByLabel("Variables")];
  await query.fill("{ viewer { customers { name } } }");
  assert.match(await runInConsole(page), /Larkspur Freight/);
  assert.doesNotMatch(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage])), /Larkspur/);
  await page.getByRole("button", { name: "Commitment" }).click();
  await variables.fill('{"key": "CMT-1003"}');

  await assertTokenIsNotKept(page);
  await page.getByText("built-in console").waitFor();
  assert.equal(await variables.inputValue(), '{"key": "CMT-1003"}');
  await page.getByRole("button", { name: "My billing" }).click();
  assert.equal(await query.inputValue(), "{ viewer { customers { name } } }");
  assert.equal(await page.getByLabel("Result").textContent(), "");

  await query.fill("");
  await page.getByRole("button", { name: "My billing" }).click();
  assert.match(await query.inputValue(), /query MyBilling/);
});

test("the built-in console wraps a long error", async (t) => {
  const page = await openConsole(t);
  await page.getByLabel("Query").fill(`{ viewer { ${"x".repeat(200)} } commitmen { id } }`);
  assert.match(await runInConsole(page), /Did you mean/);
  assert.ok(await page.getByLabel("Result").evaluate((result) => result.scrollWidth <= result.clientWidth));
});

test("the built-in console runs the chosen one of several operations", async (t) => {
  const page = await openConsole(t);
  assert.ok(await page.getByLabel("Operation").isHidden());
  await page.getByLabel("Query").fill(`# query Comment {
    query First { query: commitment(key: "} query Text") { id } }
    fragment Who on Query { viewer { isStaff } }
    query Second { ...Who }`);
  assert.deepEqual(await page.getByLabel("Operation").locator("option").allTextContents(), ["First", "Second"]);
  assert.match(await runInConsole(page), /"query": null/);
  await page.getByLabel("Operation").selectOption("Second");
  assert.match(await runInConsole(page), /"isStaff": false/);
});

test("the paging example goes both ways, and to any account, by its variables", async (t) => {
  const page = await openConsole(t);
  await page.getByLabel("Authorization").fill(tokenFor("--account", "A-3003"));
  await page.getByRole("button", { name: "Paging" }).click();
  async function commitments(variables) {
    await page.getByLabel("Variables").fill(JSON.stringify({ account: "A-3003", ...variables }));
    return JSON.parse(await runInConsole(page)).data.commitments;
  }
  const first = await commitments({});
  const second = await commitments({ after: first.pageInfo.endCursor });
  assert.notDeepEqual(second.nodes, first.nodes);
  assert.deepEqual((await commitments({ first: null, last: 2, before: second.pageInfo.startCursor })).nodes, first.nodes);
});

test("the examples select the id of every record", async () => {
  const schema = buildSchema(sdl);
  const folder = inRepo("internal/httpapi/playground/examples");
  for (const file of readdirSync(folder)) {
    const types = new TypeInfo(schema);
    function SelectionSet({ selections }) {
      const type = types.getParentType();
      assert.ok(!type.getFields().id || selections.some(({ name }) => name?.value === "id"), `${file} selects no id of ${type}`);
    }
    visit(parse(readFileSync(join(folder, file), "utf8")), visitWithTypeInfo(types, { SelectionSet }));
  }
});

for (const altered of ["react.production.min.js", "react-dom.production.min.js", "index.umd.js", "style.css"]) {
  test(`a changed ${altered} is refused, and the console takes over`, async (t) => {
    const { page, problems } = await newPage(t, { elsewhere: cdn((file, body) => (file.endsWith(altered) ? `${body}\n` : body)) });
    await page.goto(origin);
    await page.getByText("built-in console").waitFor();
    assert.ok(problems.some((problem) => problem.includes("integrity") && problem.includes(altered)), problems.join("\n"));
  });
}

test("a CDN that hangs is given up on", async (t) => {
  const { page } = await newPage(t, { elsewhere: () => {} });
  await page.clock.install();
  await page.goto(origin, { waitUntil: "domcontentloaded" });
  await page.clock.fastForward("01:00");
  assert.match(await runInConsole(page), /UNAUTHENTICATED/);
});
