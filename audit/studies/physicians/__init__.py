"""Peterson, Klug and Hart (2012): physicians in North Dakota to 2040."""
