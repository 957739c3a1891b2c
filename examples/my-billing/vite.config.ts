import { defineConfig, loadEnv } from "vite";

export default defineConfig(({ mode }) => {
  const server = loadEnv(mode, ".", "BILLINGGRAPH").BILLINGGRAPH_URL ?? "http://127.0.0.1:8080";
  // Without strictPort, Vite would move to another port and leave an older app at the usual address.
  return { server: { strictPort: true, proxy: { "/graphql": server, "/invoices": server } } };
});
