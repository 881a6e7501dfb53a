"""Reading printed numbers, and judging each list of them."""
