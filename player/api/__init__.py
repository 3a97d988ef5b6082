"""The public Python interface, which `hdrplay` re-exports."""
