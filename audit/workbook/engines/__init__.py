"""The calculation engines. They run in a process of their own, so a crash or a hang costs only an answer."""
