"""Published projection studies: their data, their methods and their slips."""
