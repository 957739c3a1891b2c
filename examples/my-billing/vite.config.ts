import { defineConfig, loadEnv } from "vite";

export default defineConfig(({ mode }) => ({
  server: {
    proxy: { "/graphql": loadEnv(mode, ".", "BILLINGGRAPH").BILLINGGRAPH_URL ?? "http://127.0.0.1:8080" },
  },
}));
