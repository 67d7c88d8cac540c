"""Random claims, with each verdict held against another way to reach it. See docs/trust.md."""
