"""Scripts that fit the numbers in the code again. Each prints the current value beside the fitted one."""
