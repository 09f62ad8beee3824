"""Feedback on exercises. The checks of lesson NN are `EXERCISES` in the private module `lessonNN`."""

from ._feedback import check, progress
from ._student_copy import student_copy

__all__ = ["check", "progress", "student_copy"]
