"""The pictures and summaries by which a result is judged at a glance."""
