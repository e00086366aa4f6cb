"""What steers the decoder. A bug here can make a bound weaker, but not false."""
