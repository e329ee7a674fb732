"""Law files: reading their statements, judging them, and the laws that catq ships."""
