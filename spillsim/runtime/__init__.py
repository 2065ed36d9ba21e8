"""Compiling, threads, worker processes and progress."""
