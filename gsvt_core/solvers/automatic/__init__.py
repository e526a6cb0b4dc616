"""Completion with nothing to tune: `method="auto"`.

It looks for a *clear rank*: components that stand well above what is left, which is mere noise or
nothing at all. Where there is none, as in most real data, it returns a posterior mean.

    if the entries are ample, evenly spread and of like size:
        follow the λ path: accelerated GPG while the threshold falls          lambda_path.py
        (leave it as soon as the singular values are seen to fade)
    else:
        fit a dense core, and add the rows and columns that overlap it        outward.py
        add one component at a time up to rank 8, with Gauss–Newton steps     rank_pursuit.py
    stop whenever a fit has a clear rank and is determined by the data        bootstrap.py

    compute a posterior mean, holding some entries out to tune it             posterior.py
    if its singular values fade with no gap: return it

    go on with the path and with rank pursuit, up to rank 36
    keep the fit with the best score                                          model_selection.py
    return it if its rank is clear, and otherwise whichever of it and the
    posterior mean predicts the held-out entries better
    (where the matrix is too sparse or large for EM, only an exact fit skips that comparison)

With `rank=`, there is no posterior mean, and each fit is finished by least squares at that rank. If
a limit ends the run, the result is the step with the least expected error. That is measured on the
held-out entries for a posterior mean, and by generalised cross-validation for the others.

References
----------
Rank pursuit: Wang, Lai, Lu, Fan, Davulcu and Ye (2015). Variable projection: Golub and Pereyra
(1973). The edge of noise: Marchenko and Pastur (1967). EM: Dempster, Laird and Rubin (1977).
Variational Bayes: Lim and Teh (2007). Generalised cross-validation: Golub, Heath and Wahba (1979).
"""
