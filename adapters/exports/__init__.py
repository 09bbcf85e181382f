"""Results as files for people: tables, workbooks and pages."""
