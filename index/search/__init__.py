"""From a clip to an answer: sources find tracks, copies are merged, and one judge gives the confidences."""
