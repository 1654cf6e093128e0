"""Speed, memory and sensor counts. Run each as `python -m benchmarks.NAME` from the checkout."""
