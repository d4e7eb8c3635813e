"""Answers for a whole reach or river: grade, stock, change, trend, and how to survey it."""
