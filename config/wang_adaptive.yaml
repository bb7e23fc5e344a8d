# Wang et al.: four imagery classes, and a window that follows Quality of Operating.
#   train motor-imagery REC --labels ... --method tssvm --channels C3,C4,FC4,Cz,CPz -o imagery.model
#   train qoo RUNS --table runs.csv -o qoo.model
#   drive --config wang_adaptive --config <headset> --config stm32 --geometry <yours> \
#       --model imagery.model --model qoo.model
decoder:
  ros__parameters:
    adaptive_window: {enabled: true, shortest_s: 2.0, longest_s: 4.0, high_qoo: 0.7, low_qoo: 0.3}
operator:
  ros__parameters: {}
control:
  ros__parameters:
    operator: {qoo_low: 0.3}
