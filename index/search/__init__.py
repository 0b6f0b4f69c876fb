"""From a clip to a result: pre-filters propose candidates, scans score them, and the verdict gives confidences."""
