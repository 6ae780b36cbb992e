"""Local variograms at anchor points, and their joint fit."""
