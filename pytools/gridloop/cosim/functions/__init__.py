"""Python functions as components: sending one to a process, calling it there, and knowing it again."""
