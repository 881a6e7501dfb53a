// uPlot gives the browser's language to Intl as it loads, and headless Linux may report "en-US@posix", which Intl refuses.
try {
  Intl.getCanonicalLocales(navigator.language);
} catch {
  Object.defineProperty(navigator, "language", { value: "en-US" });
}
