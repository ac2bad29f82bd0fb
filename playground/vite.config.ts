import { defineConfig } from "vite";

// Relative addresses let the site be served from any folder. Graphviz is one large chunk, which is loaded last.
export default defineConfig({ base: "./", build: { chunkSizeWarningLimit: 2000 } });
