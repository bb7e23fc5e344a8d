"""Your own classifier. Give this file as the method, to `train` or to `compare`.

bci-wheelchair train motor-imagery run*.edf --labels left_hand=left,right_hand=right,rest=rest \
    --method examples/own_classifier.py -o mine.model
"""

from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

TAKES = "covariances"  # or "windows" of samples, or "log-power"
ESTIMATOR = make_pipeline(TangentSpace(), LogisticRegression(C=0.1, class_weight="balanced"))
