"""Experimental variograms, maps and clouds."""
