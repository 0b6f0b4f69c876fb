"""Small tools that look at samples rather than at music."""
