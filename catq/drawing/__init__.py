"""Pictures of circuits, as text and as SVG, and pages that show proofs and results."""

from catq.drawing.picture import Picture, draw
from catq.drawing.reports.pages import report

__all__ = ["Picture", "draw", "report"]
