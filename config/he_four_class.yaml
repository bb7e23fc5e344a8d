# He: four imagery classes by CSP, with feet for forward and the tongue for stop, and no assistance.
#   train motor-imagery REC --labels left_hand=left,right_hand=right,feet=forward,tongue=stop \
#       --method csp-ovr -o imagery.model
#   drive --config he_four_class --replay REC2 --model imagery.model --base sim
decoder:
  ros__parameters:
    adaptive_window: {enabled: false}
control:
  ros__parameters:
    assist: false
