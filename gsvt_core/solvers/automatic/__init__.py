"""Completion with nothing to tune: `method="auto"`.

It looks for a *clear rank*: components that stand well above what is left, which is mere noise or
nothing at all. Where there is none, as in most real data, it returns a posterior mean.

    # After each fit, converge on it, and keep it if it has the best score.   model_selection.py
    # Skip all that follows if its rank is clear and it leaves no doubt.      bootstrap.py
    if the entries are ample, evenly spread and of like size:
        follow the λ path, and leave it if the singular values fade           lambda_path.py
        if they do not: add one component at a time, up to rank 8             rank_pursuit.py
    else:
        fit a dense core, and add the rows and columns that overlap it        outward.py
        add one component at a time, up to rank 8                             rank_pursuit.py

    hold out a tenth of the entries, laid out as the gaps are                 holdout.py
    follow the λ path for as long as they are predicted better
    from there, fit Gaussian rows and local rows by EM                        gaussian_rows.py
        or, if that would cost too much, factors by variational Bayes         variational.py
    blend these and the path to predict the held-out entries best             posterior.py
    if the blend's singular values have a gap: pursue the rank from there
    return the blend, unless a fit with a clear rank predicts about as well

Under 30 entries, the path alone runs, or the pursuit if a rank is given.
With `rank=`, each fit is finished by least squares at that rank, and the blend is only a start.
docs/solvers.md explains each step and gives its source.
"""
