"""Pictures, charts and swatches, as the page draws them."""
