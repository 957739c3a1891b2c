// The binary under test, which clients_test.go builds and launcher_test.go starts.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

const { BILLINGGRAPH, LAUNCHER_URL } = process.env;
assert.ok(BILLINGGRAPH && LAUNCHER_URL, "run these with: go test -count=1 -tags integration ./e2e/clients");

const auth = { AUTH_JWT_SECRET: "a secret that only these tests sign with" };
const billinggraph = (...args) => execFileSync(BILLINGGRAPH, args, { env: auth, encoding: "utf8" });

export const sdl = billinggraph("schema");
/** Returns a token for the flags of `billinggraph token`. */
export const tokenFor = (...flags) => billinggraph("token", ...flags).trim();
export const token = tokenFor("--demo");
export const authorization = `Bearer ${token}`;

async function launcher(path, body) {
  const response = await fetch(LAUNCHER_URL + path, { method: "POST", body: JSON.stringify(body) });
  const text = await response.text();
  assert.ok(response.ok, text);
  return text;
}

/** Starts a server with auth on, and returns its origin. See `order` in launcher_test.go. */
export const startServer = ({ settings, ...faults } = {}) => launcher("/start", { settings: { ...auth, ...settings }, ...faults });

/** Changes the records behind the latest server. See `change` in change_test.go. */
export const changeVendors = (change) => launcher("/change", change);

export const releaseBalances = () => launcher("/release");

/** Posts a request as the demo customer, and returns the response. */
export async function post(origin, parameters) {
  const headers = { authorization, "content-type": "application/json" };
  const response = await fetch(`${origin}/graphql`, { method: "POST", headers, body: JSON.stringify(parameters) });
  return response.json();
}
