"""The kit of HTML pages and figures. It takes data and knows no feature."""
