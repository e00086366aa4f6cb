"""Finding the potential f. Every f gives a true bound, so nothing in this folder is trusted."""
