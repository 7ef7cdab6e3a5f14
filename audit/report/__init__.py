"""From results to the terminal, HTML, Excel, Markdown and JSON."""
