"""Pilot runs that fix the claims and the sizes of the sampled bounds with several reads."""
