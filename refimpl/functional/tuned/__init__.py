"""What makes the estimators fast: sorted layouts, batched windows and a hand-made inverse."""
