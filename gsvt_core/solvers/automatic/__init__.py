"""Completion with nothing to tune: `method="auto"`.

It looks for a *clear rank*: components that stand well above what is left, which is mere noise or
nothing at all. Where there is none, as in most real data, it returns a posterior mean.

    # After each strategy, converge on its fit and keep the one with the best score.
    # Return that at once if its rank is clear and the data determines it.
    #                                                      model_selection.py, bootstrap.py
    unless the entries are ample, evenly spread and of like size:
        fit a dense core, and add the rows and columns that overlap it     outward.py
        add one component at a time, up to rank 8                          rank_pursuit.py
    follow the λ path, and leave it if the singular values fade            lambda_path.py

    hold out a tenth of the entries, laid out as the gaps are              holdout.py
    follow the λ path for as long as they are predicted better
    if a path has left a doubtful fit: add one component at a time, up to rank 8

    fit Gaussian rows and Student-t rows by EM                             gaussian_rows.py
        or, if that would cost too much, factors by variational Bayes      variational.py
    blend these and the path to predict the held-out entries best          posterior.py
    if the blend's singular values have a gap: pursue the rank from there

    return the best fit if its rank is clear and it predicts the held-out entries about as
    well as the blend does; otherwise return the blend

With `rank=`, each fit is finished by least squares at that rank, and the blend is only a start. If
a limit ends the run, the result is the step with the least expected error. That is measured on the
held-out entries where there are any, and otherwise by generalised cross-validation.

The comment on a tuned constant says what halving or doubling it does to the problems of
`benchmarks/suite.py`, as `benchmarks/ablation.py` measures it. For a share, that means its odds,
and for a ratio under 2, its excess over 1. "Flat" means no new failure, and errors within 1%.

References
----------
Rank pursuit: Wang, Lai, Lu, Fan, Davulcu and Ye (2015). Variable projection: Golub and Pereyra
(1973). The edge of noise: Marchenko and Pastur (1967). EM: Dempster, Laird and Rubin (1977).
Variational Bayes: Lim and Teh (2007). Stacking: Breiman (1996). Generalised cross-validation:
Golub, Heath and Wahba (1979).
"""
