"""What the plant's records say of each device model, as evidence for a prior-use claim."""
