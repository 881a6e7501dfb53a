"""How an operation and its parameters are declared. Nothing here knows any one operation."""
