"""Experimental variograms as GSLIB and the CCG programs write them."""
