"""Fitting with scikit-learn, and copying what it learnt into plain arrays."""

import itertools
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_decoding.classifiers.predicting import Layout, scores_from_duels, softmax
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.errors import InputError, suggest

FOREST_TREES = 30
_SVM_MAX_ITERATIONS = 1_000_000  # libsvm can otherwise run for hours on classes that overlap
_SLOPES = np.geomspace(0.05, 10, 40)

Fitted = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class _Task:
    kind: str
    rows: Floats
    targets: Integers
    classes: int
    balanced: bool
    c: float
    gamma: float | None
    neighbours: int
    hidden: int
    seed: int

    @property
    def class_weight(self) -> str | None:
        return "balanced" if self.balanced else None

    @property
    def prior_correction(self) -> Floats:
        """What balances the classifiers that cannot weigh their examples."""
        return 1 / np.bincount(self.targets) if self.balanced else np.ones(self.classes)


def fit_classifier(
    kind: str,
    features: Floats,
    targets: Integers,
    *,
    balanced: bool = False,
    standardise: bool = True,
    c: float = 1.0,
    gamma: float | None = None,
    neighbours: int = 5,
    hidden: int = 10,
    seed: int = 0,
) -> Fitted:
    """Fit one of `KINDS` to features, (rows, features), and targets that count from 0.

    `balanced` takes every class as equally likely, however many rows it has. `c` is the inverse
    penalty of logistic regression, the SVMs and the network. `gamma` scales the cubic and RBF
    kernels; None is scikit-learn's 'scale'. Give rows in time order: the SVMs turn margins into
    probabilities on held-out stretches, so that overlapping windows stay together.
    """
    if kind not in _FITTERS:
        raise InputError(f"unknown classifier '{kind}': {suggest(kind, KINDS)}")
    targets = np.asarray(targets, dtype=np.intp)
    counts = np.bincount(targets)
    if len(counts) < 2 or not counts.all():
        raise InputError("a classifier needs examples of each of its classes, and at least two")
    rows, scaling = _standardised(features, standardise)
    task = _Task(kind, rows, targets, len(counts), balanced, c, gamma, neighbours, hidden, seed)
    with warnings.catch_warnings():
        _accept_early_stops()
        fitted = _FITTERS[kind](task)
    return _as_arrays({"class_weights": np.ones(len(counts))} | scaling | fitted)


def fit_regressor(
    features: Floats, values: Floats, *, hidden: int = 10, c: float = 1.0, seed: int = 0
) -> Fitted:
    """Fit a network with one hidden tanh layer and a linear output; `c` is its inverse penalty."""
    from sklearn.neural_network import MLPRegressor

    rows, scaling = _standardised(features, standardise=True)
    mean, spread = np.mean(values), np.std(values) or 1.0
    with warnings.catch_warnings():
        _accept_early_stops()
        network = MLPRegressor(**_network_options(hidden, c, seed))
        network.fit(rows, (values - mean) / spread)
    return _as_arrays(
        scaling
        | _hidden_layer(network)
        | {
            "layout": Layout.NETWORK_REGRESSOR,
            "weights": network.coefs_[1] * spread,
            "bias": network.intercepts_[1] * spread + mean,
        }
    )


def _accept_early_stops() -> None:
    """Leave it to validation to judge a fit that ran out of iterations."""
    from sklearn.exceptions import ConvergenceWarning

    warnings.simplefilter("ignore", ConvergenceWarning)


def _as_arrays(values: dict[str, Any]) -> Fitted:
    return {name: np.array(value, order="C") for name, value in values.items()}


def _standardised(features: Floats, standardise: bool) -> tuple[Floats, dict[str, Any]]:
    features = np.asarray(features, dtype=float)
    if not features.size or not np.isfinite(features).all():
        raise InputError("cannot train: the features are missing or not finite")
    mean, scale = np.zeros(features.shape[1]), np.ones(features.shape[1])
    if standardise:
        mean, spread = features.mean(axis=0), features.std(axis=0)
        scale = np.where(spread > 1e-12 * np.maximum(np.abs(mean), 1e-12), spread, 1.0)
    return (features - mean) / scale, {"mean": mean, "scale": scale}


def _per_class(weights: Floats, bias: Floats) -> dict[str, Any]:
    """Give every class a column: of two, scikit-learn keeps only the second."""
    if len(bias) == 1:
        weights, bias = np.hstack([np.zeros_like(weights), weights]), np.append(0.0, bias)
    return {"weights": weights, "bias": bias}


def _logistic(task: _Task) -> dict[str, Any]:
    from sklearn.linear_model import LogisticRegression

    # scikit-learn 1.10 replaces C with its inverse.
    has_alpha = "alpha" in LogisticRegression().get_params()
    penalty = {"alpha": 1 / task.c} if has_alpha else {"C": task.c}
    fit = LogisticRegression(**penalty, class_weight=task.class_weight, max_iter=1000)
    fit.fit(task.rows, task.targets)
    return {"layout": Layout.LINEAR} | _per_class(fit.coef_.T, fit.intercept_)


def _lda(task: _Task) -> dict[str, Any]:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    if len(task.rows) <= task.classes:
        raise InputError("LDA needs more examples than classes")
    priors = np.full(task.classes, 1 / task.classes) if task.balanced else None
    fit = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=priors)
    fit.fit(task.rows, task.targets)
    return {"layout": Layout.LINEAR} | _per_class(fit.coef_.T, fit.intercept_)


def _svm(task: _Task) -> dict[str, Any]:
    from sklearn.svm import SVC

    layout, kernel = {
        "linear-svm": (Layout.LINEAR_SVM, "linear"),
        "cubic-svm": (Layout.CUBIC_SVM, "poly"),
        "rbf-svm": (Layout.RBF_SVM, "rbf"),
    }[task.kind]
    gamma = task.gamma or 1 / (task.rows.shape[1] * task.rows.var() or 1.0)
    svm = SVC(
        C=task.c,
        kernel=kernel,
        gamma=gamma,
        coef0=1.0,
        class_weight=task.class_weight,
        decision_function_shape="ovo",
        max_iter=_SVM_MAX_ITERATIONS,
    )
    slope = _margin_slope(svm, task) * _first_class_sign(task.classes)
    svm.fit(task.rows, task.targets)
    weights, bias = slope * _duel_weights(svm), slope * svm.intercept_
    vectors = svm.support_vectors_
    if layout is Layout.LINEAR_SVM:
        return {"layout": layout, "weights": vectors.T @ weights, "bias": bias}
    return {"layout": layout, "weights": weights, "bias": bias, "vectors": vectors, "gamma": gamma}


def _first_class_sign(classes: int) -> int:
    """Return the sign of a margin that favours a pair's first class; it flips for two classes."""
    return -1 if classes == 2 else 1


def _duel_weights(svm: Any) -> Floats:
    """Unpack libsvm's coefficients into (support vectors, pairs of classes)."""
    owner = np.repeat(np.arange(len(svm.n_support_)), svm.n_support_)
    return np.column_stack(
        [
            svm.dual_coef_[second - 1] * (owner == first)
            + svm.dual_coef_[first] * (owner == second)
            for first, second in itertools.combinations(range(len(svm.n_support_)), 2)
        ]
    )


def _margin_slope(svm: Any, task: _Task) -> float:
    """Return the log-odds per unit of margin that fit held-out rows best (Platt scaling)."""
    from sklearn.model_selection import StratifiedKFold

    folds = 3
    if np.bincount(task.targets).min() < folds:
        return 1.0
    scores = np.empty((len(task.rows), task.classes))
    for train, test in StratifiedKFold(folds).split(task.rows, task.targets):
        margins = svm.fit(task.rows[train], task.targets[train]).decision_function(task.rows[test])
        margins = margins.reshape(len(test), -1) * _first_class_sign(task.classes)
        scores[test] = scores_from_duels(margins, task.classes)
    right = softmax(_SLOPES[:, None, None] * scores)[:, np.arange(len(scores)), task.targets]
    return float(_SLOPES[np.argmax(np.log(right + 1e-12) @ task.prior_correction[task.targets])])


def _neighbours(task: _Task) -> dict[str, Any]:
    return {
        "layout": Layout.NEIGHBOURS,
        "vectors": task.rows,
        "targets": task.targets,
        "neighbours": min(task.neighbours, len(task.rows)),
        "class_weights": task.prior_correction,
    }


def _trees(task: _Task) -> dict[str, Any]:
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.tree import DecisionTreeClassifier

    options = {"class_weight": task.class_weight, "random_state": task.seed}
    if task.kind == "tree":
        estimators = [DecisionTreeClassifier(**options).fit(task.rows, task.targets)]
    else:
        # A forest that may split on any feature is plain bagging.
        candidates = "sqrt" if task.kind == "forest" else None
        forest = RandomForestClassifier(FOREST_TREES, max_features=candidates, **options)
        estimators = forest.fit(task.rows, task.targets).estimators_
    trees = [estimator.tree_ for estimator in estimators]
    roots = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
    children = []
    for root, tree in zip(roots, trees, strict=True):
        pairs = np.column_stack([tree.children_left, tree.children_right])
        children.append(root + np.where(pairs < 0, np.arange(tree.node_count)[:, None], pairs))
    shares = np.concatenate([tree.value[:, 0] for tree in trees])
    return {
        "layout": Layout.TREES,
        "roots": roots,
        "children": np.concatenate(children),
        "tested": np.concatenate([np.maximum(tree.feature, 0) for tree in trees]),
        "thresholds": np.concatenate([tree.threshold for tree in trees]),
        "shares": shares / shares.sum(axis=1, keepdims=True),
    }


def _network_options(hidden: int, c: float, seed: int) -> dict[str, Any]:
    return {
        "hidden_layer_sizes": (hidden,),
        "activation": "tanh",
        "solver": "lbfgs",
        "alpha": 1 / c,
        "max_iter": 300,
        "random_state": seed,
    }


def _hidden_layer(network: Any) -> dict[str, Any]:
    return {"hidden_weights": network.coefs_[0], "hidden_bias": network.intercepts_[0]}


def _network(task: _Task) -> dict[str, Any]:
    from sklearn.neural_network import MLPClassifier

    network = MLPClassifier(**_network_options(task.hidden, task.c, task.seed))
    network.fit(task.rows, task.targets)
    return (
        {"layout": Layout.NETWORK, "class_weights": task.prior_correction}
        | _hidden_layer(network)
        | _per_class(network.coefs_[1], network.intercepts_[1])
    )


_FITTERS = {
    "logistic": _logistic,
    "lda": _lda,
    "linear-svm": _svm,
    "cubic-svm": _svm,
    "rbf-svm": _svm,
    "knn": _neighbours,
    "tree": _trees,
    "forest": _trees,
    "ensemble": _trees,
    "network": _network,
}
KINDS = tuple(_FITTERS)
