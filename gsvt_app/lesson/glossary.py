"""The lesson's terms."""

TERMS = {
    "ALM": "The augmented Lagrangian method, which enforces a constraint. It adds a charge for "
    "breaking it, and a *multiplier*, which sums the violations so far and pushes against them. "
    "In the paper it is the convex solver for completion without noise.",
    "APGL": "An accelerated proximal gradient method: the paper's convex solver for noisy data.",
    "Assumption 1": "The paper's condition for finding Prox by Algorithm 1. The penalty starts at "
    "0, never falls, is concave and smooth, and its slope is a convex curve.",
    "b̄ and b\\*": "Above the input b̄, the cost has a dip away from 0. Above b\\*, the "
    "*threshold*, "
    "that dip is the lowest point, so Prox is no longer 0.",
    "Capped ℓ1": "The penalty λ·min(x, γ), which is straight up to γ and then level. Its corner "
    "breaks Assumption 1.",
    "Completion": "Filling in the missing entries of a matrix, by assuming that its rank is low.",
    "Continuation": "Starting with a large λ and lowering it in stages, so that the strongest "
    "patterns are found first.",
    "Convex, concave, nonconvex": "A function is convex if it never bends downwards, like a line "
    "or a bowl. Any dip in it is then the lowest point. A concave function never bends upwards. "
    "The paper's penalties are concave, which can make its problems nonconvex.",
    "F, g and h": "F is the *objective*, the number that a solver lowers. It is the penalty g, "
    "summed over the singular values, plus the *loss* h, which measures the misfit to the data.",
    "Frobenius norm ‖·‖": "The length of a matrix: the square root of the sum of its squared "
    "entries. An *error* of 10% means a distance from the truth of a tenth of the truth's length.",
    "Geman, Laplace, Logarithm": "Smooth penalties that bend over gradually. Geman's is a ratio, "
    "x/(x + γ), and Laplace's an exponential, 1 − exp(−x/γ). Both approach a ceiling. The "
    "logarithm keeps rising, ever more slowly.",
    "GPG": "Generalized proximal gradient, the paper's solver. It alternates a gradient step on "
    "the loss with GSVT.",
    "GSVT": "Generalized singular value thresholding: take the SVD, apply Prox to each singular "
    "value, and multiply back.",
    "IRNN": "Iteratively reweighted nuclear norm, the earlier solver. At each step it replaces "
    "the penalty by its tangent line.",
    "ℓ1, nuclear norm": "ℓ1 is the straight penalty λx. The sum of the singular values is "
    "called the nuclear norm, so ℓ1 charges a matrix λ times that.",
    "ℓp": "The penalty λxᵖ, with p between 0 and 1. Near 1 it is like ℓ1, and near 0 like "
    "counting.",
    "λ (lambda), γ (gamma)": "λ sets a penalty's strength, and γ how soon it levels off. A larger "
    "γ bends the logarithm sooner, and the other penalties later.",
    "MCP, SCAD": "The minimax concave penalty, and the smoothly clipped absolute deviation. Both "
    "become exactly level beyond γλ. SCAD is straight at first, and MCP bends from the start.",
    "μ (mu)": "A solver's caution: its step has length 1/μ. Theorem 3 needs μ above L(h), the "
    "greatest curvature of the loss, which is 1 for completion.",
    "Prox": "The proximal operator. Prox(b) is the x that makes g(x) + ½(x − b)² least.",
    "PSNR": "Peak signal-to-noise ratio, a picture's closeness to the original in decibels (dB). "
    "Higher is better, and 6 dB more means half the error.",
    "Rank": "The number of singular values that are not 0, and so of patterns in the matrix.",
    "Robust PCA": "Splitting a matrix into a part of low rank and a few gross errors.",
    "Singular values σ": "The singular value decomposition, or SVD, writes a matrix as a sum of "
    "patterns, each one column times one row. The singular values are the patterns' sizes, and the "
    "singular vectors their shapes.",
    "Stationary point": "A point from which no direction leads downhill, to first order. F may "
    "have a corner there, as it does wherever a singular value is 0. It need not be the lowest.",
    "SVT": "Singular value thresholding: GSVT with ℓ1. It subtracts λ from every singular value, "
    "and stops at 0.",
    "∇g (the gradient of g)": "The slope of the penalty.",
}

GLOSSARY = "\n\n".join(f"**{term}.** {meaning}" for term, meaning in TERMS.items())
