"""TOML that remembers its lines, the kinds of value that it holds, and formulas."""
