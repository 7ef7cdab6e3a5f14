"""Jensen (2015): North Dakota to 2020, by life table and cohort components."""
