import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { gql } from "@apollo/client";
import { Defer20220824Handler, GraphQL17Alpha9Handler } from "@apollo/client/incremental";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { generatePersistedQueryIdsFromManifest } from "@apollo/persisted-query-lists";
import { filter, firstValueFrom } from "rxjs";
import { connect } from "./support/apollo.js";
import { documented, project } from "./support/project.js";
import { releaseBalances, startServer } from "./support/server.js";

const text = `
  fragment Title on Commitment { id name }
  query Title($key: String!) { commitment(key: $key) { ...Title } }
`;
const sha256 = (query) => createHash("sha256").update(query).digest("hex");
const nameOf = async (client, key) => (await client.query({ query: gql(text), variables: { key } })).data.commitment.name;

for (const method of ["POST", "GET"]) {
  const useGETForHashedQueries = method === "GET";

  test(`automatic persisted queries over ${method}`, async () => {
    const { client, requests } = connect(await startServer(), { links: [new PersistedQueryLink({ sha256, useGETForHashedQueries })] });
    assert.equal(await nameOf(client, "CMT-1001"), "Platform usage minimum");
    assert.equal(await nameOf(client, "CMT-1002"), "Prepaid support hours");
    assert.deepEqual(requests, [`${method} hash`, "POST text", `${method} hash`]);
  });

  test(`Apollo's manifest works as TRUSTED_DOCUMENTS over ${method}`, async () => {
    const app = project({ "title.graphql": text, "persisted-query-manifest.config.json": { documents: "*.graphql", output: "manifest.json" } });
    app.run("generate-persisted-query-manifest");
    const origin = await startServer({ settings: { TRUSTED_DOCUMENTS: app.path("manifest.json") } });

    const ids = generatePersistedQueryIdsFromManifest({ loadManifest: () => app.readJSON("manifest.json") });
    const { client, requests } = connect(origin, { links: [new PersistedQueryLink({ ...ids, useGETForHashedQueries })] });
    assert.equal(await nameOf(client, "CMT-1001"), "Platform usage minimum");
    assert.deepEqual(requests, [`${method} hash`]);

    const stranger = connect(origin, { links: [new PersistedQueryLink({ sha256, useGETForHashedQueries })] });
    await assert.rejects(stranger.client.query({ query: gql`{ viewer { isStaff } }` }), ({ errors }) => errors[0].extensions.code === "FORBIDDEN");
  });
}

for (const Handler of [Defer20220824Handler, GraphQL17Alpha9Handler]) {
  test(`with ${Handler.name}, @defer paints while Zuora still holds the balance`, async () => {
    const { client, requests } = connect(await startServer({ holdBalances: true }), { incrementalHandler: new Handler() });
    const watched = client.watchQuery({ query: gql(documented("... @defer")) });
    const until = (done) => firstValueFrom(watched.pipe(filter((result) => result.error || done(result))));
    const last = until(({ dataState }) => dataState === "complete");

    const first = await until(({ data }) => data);
    assert.equal(first.dataState, "streaming");
    assert.equal(first.data.commitment.name, "Platform usage minimum");
    assert.ok(!("balanceOn" in first.data.commitment));

    await releaseBalances();
    assert.match((await last).data.commitment.balanceOn.totalSpend.amount, /^\d+\.\d\d$/);
    assert.deepEqual(requests, ["POST text"]);
  });

  test(`with ${Handler.name}, nested fragments in lists add up to the whole response`, async () => {
    const screen = (defer) => gql(`{
      viewer { isStaff }
      ... ${defer} { subscriptions { edges { node { id ... ${defer} { status nextCharge { at ... ${defer} { amountDue { amount } } } } } } } }
    }`);
    const { client } = connect(await startServer(), { incrementalHandler: new Handler() });
    const watched = client.watchQuery({ query: screen("@defer"), fetchPolicy: "no-cache" });
    const last = await firstValueFrom(watched.pipe(filter(({ error, loading }) => error || !loading)));
    assert.deepEqual(last.data, (await client.query({ query: screen(""), fetchPolicy: "no-cache" })).data);
    assert.ok(last.data.subscriptions.edges.some(({ node }) => node.nextCharge?.amountDue.amount));
  });
}
