import { defineConfig, loadEnv } from "vite";

export default defineConfig(({ mode }) => {
  const server = loadEnv(mode, ".", "BILLINGGRAPH").BILLINGGRAPH_URL ?? "http://127.0.0.1:8080";
  return { server: { proxy: { "/graphql": server, "/invoices": server } } };
});
