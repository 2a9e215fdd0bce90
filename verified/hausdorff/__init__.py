"""The Hausdorff dimension of the limit set, by positivity (docs/proof.md, section 8)."""
