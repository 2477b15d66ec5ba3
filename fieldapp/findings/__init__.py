"""One form of finding for all methods, and what is done about one."""
