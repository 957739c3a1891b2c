// A real OpenID provider on loopback, for oidc_test.go. Its arguments are a port and the private keys as
// JSON, of which the first signs. It issues JWT access tokens by the client credentials grant.
import Provider from "oidc-provider";

const [port, keys] = process.argv.slice(2);
const audience = "https://billing.example.com";

new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys: JSON.parse(keys) },
  clients: [{ client_id: "app", client_secret: "secret", grant_types: ["client_credentials"], redirect_uris: [], response_types: [] }],
  ttl: { ClientCredentials: 3600 },
  extraTokenClaims: () => ({ zuora_accounts: ["acme"] }),
  features: {
    devInteractions: { enabled: false },
    encryption: { enabled: true },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      defaultResource: () => audience,
      getResourceServerInfo: () => ({ audience, scope: "billing:read:all", accessTokenFormat: "jwt" }),
    },
  },
}).listen(Number(port), "127.0.0.1", () => console.log("listening"));
