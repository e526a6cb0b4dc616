"""The lesson as a static site, whose figures run our Python in the browser."""
