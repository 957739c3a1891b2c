interface ImportMetaEnv {
  readonly VITE_API_URL?: string;
  readonly VITE_TOKEN?: string;
}
