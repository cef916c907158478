"""Measurements of flowverify itself, which take too long for the tests."""
