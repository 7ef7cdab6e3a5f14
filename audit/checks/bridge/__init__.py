"""From the replicated total to the published one: known causes, and where and when the rest arises."""
