"""From bytes to cells: text, workbooks and data frames."""
