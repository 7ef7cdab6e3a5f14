"""From values that depart from a method to the rule that they follow instead."""
