"""Finding the results in a picture, and judging each under the readings of its task."""
