"""Heavy work, done in worker processes that can be limited, stopped and replaced."""
