// Apollo Server on node:http with no framework between them. It is one process: on two cores that
// the harness shares, a cluster of two took more CPU for each screen and twice the memory.
import { createServer } from "node:http";

import { ApolloServer, HeaderMap } from "@apollo/server";
import responseCachePlugin from "@apollo/server-plugin-response-cache";
import { ApolloServerPluginCacheControl } from "@apollo/server/plugin/cacheControl";
import { ApolloServerPluginCacheControlDisabled } from "@apollo/server/plugin/disabled";

import { resolvers, typeDefs } from "./apollo-schema.js";

// Cache control wraps every resolver, so it is on only when the response cache needs it.
function plugins(ttlSeconds) {
  if (ttlSeconds === 0) return [ApolloServerPluginCacheControlDisabled()];
  return [ApolloServerPluginCacheControl({ defaultMaxAge: ttlSeconds }), responseCachePlugin()];
}

async function respond(apollo, request, text, response) {
  const { status, headers, body } = await apollo.executeHTTPGraphQLRequest({
    httpGraphQLRequest: {
      method: request.method,
      headers: new HeaderMap(Object.entries(request.headers)),
      search: "",
      body: JSON.parse(text),
    },
    context: async () => ({}),
  });
  response.statusCode = status ?? 200;
  response.setHeaders(headers).end(body.string);
}

const apollo = new ApolloServer({ typeDefs, resolvers, plugins: plugins(Number(process.env.CACHE_TTL_SECONDS)) });
await apollo.start();

createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
  let text = "";
  request.setEncoding("utf8");
  request.on("data", (chunk) => (text += chunk));
  request.on("end", () => respond(apollo, request, text, response).catch(() => response.destroy()));
}).listen(Number(process.env.PORT), "127.0.0.1");
