"""Error diffusion, ordered dithering, and colors out of a palette's reach."""
