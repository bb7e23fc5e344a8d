# Kanungo et al.: SSVEP steers, blinks start and stop, and three sonars guard the way.
# Their three-blink toggle, blink:toggle, fires on natural blinks; this uses the safer gestures.
#   train ssvep REC --labels 13Hz=left,15Hz=right,ahead=rest --frequencies left=13,right=15 \
#       --method wpd-cca-svm -o ssvep.model
#   drive --config kanungo_hybrid --config <headset> --model ssvep.model --base sim
decoder:
  ros__parameters:
    decoders: [blink]
control:
  ros__parameters:
    assist: false
    motion: {turn_deg: 60.0}
    safety: {stop_distance_m: 0.5}
