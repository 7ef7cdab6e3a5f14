"""Each step of a mapped projection, done again by the demographic method."""
