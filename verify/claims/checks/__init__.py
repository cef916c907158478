"""Tests of one case each, for any method. Claims draw the cases."""
