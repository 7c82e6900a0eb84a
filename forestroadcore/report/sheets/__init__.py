"""One module a sheet of the report, or a part of one."""
