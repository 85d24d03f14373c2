"""The benchmark that races orcagraph against its peers. Started by `tools/benchmark`."""
