"""Each check takes evidence and gives findings."""
