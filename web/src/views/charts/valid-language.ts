// As it loads, uPlot gives the browser's language to Intl, which refuses headless Linux's "en-US@posix".
try {
  Intl.getCanonicalLocales(navigator.language);
} catch {
  Object.defineProperty(navigator, "language", { value: "en-US" });
}
