"""The rules that a step may follow in place of the method. Each is the method with one thing changed."""
