"""General tools, with tables in and tables out: intervals, fits, verdicts and pages."""
