from tonescope.wasm import loop

# A wrong index would otherwise write anywhere in Pyodide's heap. `wasm/test_hosts.py` covers the unchecked code.
loop.checks_everything = True
