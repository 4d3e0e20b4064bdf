"""The C kernel that steps a system, and its Python side."""
