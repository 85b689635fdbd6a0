"""The process that users start: it reads a case, hands it to an engine, watches and writes."""
