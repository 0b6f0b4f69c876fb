"""From a clip to an answer: tables propose, scans score, and the verdict weighs what they found."""
