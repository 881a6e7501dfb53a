import { defineConfig } from "@playwright/test";

export default defineConfig({
  outputDir: "../../test-results",
  fullyParallel: true,
  workers: 2,
  forbidOnly: true,
  reporter: "list",
  timeout: 180_000,
  expect: { timeout: 30_000 },
  projects: [
    { grepInvert: /in WebKit/ },
    // Under heavy load it has, rarely, never got its offline copy or its snapshot. The cause is not known.
    { grep: /in WebKit/, retries: 1 },
  ],
  use: {
    viewport: { width: 1400, height: 900 },
    actionTimeout: 30_000,
    screenshot: "only-on-failure",
    permissions: ["clipboard-read", "clipboard-write"],
    // Only the tests of working offline want the whole site copied into a cache.
    serviceWorkers: "block",
    launchOptions: {
      executablePath: process.env.TONESCOPE_BROWSER,
      args: [
        // Or much of the time would go into optimizing parts of Python that no test comes back to.
        "--js-flags=--wasm-tiering-budget=100000000",
      ],
    },
  },
});
