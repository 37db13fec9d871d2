"""The driver, and one module a strategy.

To add a strategy, write a class with a `turn()`, as in `probing.py`, and give it a seat in
`portfolio.py`. A turn lasts until `driver.work_left` is used up, so code that takes time adds its
steps to `store.work`. It gives None for another turn, and True only with a proof that nothing
better is left.

A turn takes a `Searcher` from `driver.searchers`, runs it inside `with driver.using(searcher)`, and
passes each solution to `driver.offer`. What it derives outside the search, such as a core's bound,
goes through a method of `LearningSearcher` such as `conclude_core`. There the audit sees it, and
`ProvingSearcher` writes its step.
"""
