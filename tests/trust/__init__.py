"""Tests of catq's main promise, against a simulator of their own; see docs/testing-the-checker.md."""
