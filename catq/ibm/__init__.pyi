from .compiling.report import Report
from .exporting.driver import export
from .exporting.result import Export
from .running.jobs import Job, Result, fetch
from .running.submitting import run, submit
from .transpiler.passes import OptimizePass

__all__ = ["Export", "Job", "OptimizePass", "Report", "Result", "export", "fetch", "run", "submit"]
