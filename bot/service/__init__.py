"""What any server needs: worker pools, rate limits, metrics and automatic indexing."""
