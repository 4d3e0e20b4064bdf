"""A flat model to scalar equations: arrays expanded, functions inlined, events made explicit."""
