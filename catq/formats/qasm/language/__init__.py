"""OpenQASM 3 as a programming language: its values, variables, control flow and subroutines."""
