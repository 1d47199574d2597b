"""One module for each analysis, which takes the module's name, with hyphens.

Each has a docstring whose first line is the planner's question, a Record `Options` whose every field has a default,
and `run(study, options, threads, progress) -> Answer`. Its charts are in the module of the same name in
`skerry.charts.questions`, as `figures(study, answer)`. Modules that start with an underscore are shared parts.
"""
