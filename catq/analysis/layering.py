"""Layers for gates that may pass those with which they commute."""

from __future__ import annotations

Ports = list[tuple[int, str]]
"""A gate's lines, each with the axis about which the gate commutes there, or "" for none."""


def first_layers(gates: list[Ports], width: int) -> list[int]:
    """The first layer that is free on each gate's lines, after all that it does not commute with."""
    axis, opens, taken = [""] * width, [0] * width, [set[int]() for _ in range(width)]
    layers = []
    for ports in gates:
        for line, own in ports:
            if not own or own != axis[line]:
                axis[line], opens[line], taken[line] = own, max(taken[line], default=opens[line] - 1) + 1, set()
            while opens[line] in taken[line]:
                opens[line] += 1
        layer = max((opens[line] for line, _ in ports), default=0)
        while any(layer in taken[line] for line, _ in ports):
            layer += 1
        for line, _ in ports:
            taken[line].add(layer)
        layers.append(layer)
    return layers
