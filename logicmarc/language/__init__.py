"""From rule text to core rules: parse, load imports, resolve names, expand shorthand."""
