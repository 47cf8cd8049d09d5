"""Random jq programs and inputs, and the comparison of engines on them. tools/differential is the command."""
